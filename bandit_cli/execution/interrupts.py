"""Ctrl-C that is never lost.

Python discards a KeyboardInterrupt that lands in a finaliser or in a callback from C, and the
compiler makes many such calls. There the interrupt is put off for a moment, and tried again.
"""

import _thread
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

_RETRY_SECONDS = 0.005


def _retry() -> None:
    threading.Timer(_RETRY_SECONDS, _thread.interrupt_main).start()


def _on_interrupt(number: int, frame: FrameType | None) -> None:
    callers = traceback.walk_stack(frame)
    if not any(
        each.f_globals.get("__name__", "").startswith("llvmlite.binding") for each, _ in callers
    ):
        raise KeyboardInterrupt
    _retry()


@contextmanager
def reliable_interrupts() -> Iterator[None]:
    """Does nothing off the main thread, or where the caller handles the signal itself."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    report = sys.unraisablehook

    def on_discarded(event: Any) -> None:
        if event.exc_type is KeyboardInterrupt:
            _retry()
        else:
            report(event)

    signal.signal(signal.SIGINT, _on_interrupt)
    sys.unraisablehook = on_discarded
    try:
        yield
    finally:
        sys.unraisablehook = report
        signal.signal(signal.SIGINT, signal.default_int_handler)
