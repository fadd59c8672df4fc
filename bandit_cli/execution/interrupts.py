"""Ctrl-C that is never lost, and SIGTERM, which is treated alike.

Python discards a KeyboardInterrupt that lands in a finaliser or in a callback from C, and the
compiler makes many such calls. There the interrupt stays owed, and is tried again in a moment.
"""

import _thread
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import FrameType
from typing import Any

_RETRY_SECONDS = 0.005
_USUAL = {
    signal.SIGINT: (signal.default_int_handler,),
    signal.SIGTERM: (signal.default_int_handler, signal.SIG_DFL),
}


@dataclass
class _Interrupt:
    is_owed: bool = False  # it has arrived, and has not yet been raised where it would count
    is_deferred: bool = False


_interrupt = _Interrupt()


def _interrupt_again() -> None:
    time.sleep(_RETRY_SECONDS)
    ours = [number for number in _USUAL if signal.getsignal(number) is _on_interrupt]
    if ours and _interrupt.is_owed:
        _thread.interrupt_main(ours[0])


def _put_off() -> None:
    _interrupt.is_owed = True
    # A `threading.Thread` would wait for the new thread, and hold locks, inside a signal's handler.
    _thread.start_new_thread(_interrupt_again, ())


def _would_discard(frame: FrameType) -> bool:
    """Whether an exception from this frame may be lost. On a busy machine, the retry can arrive
    while the hook that asked for it is still running."""
    if frame.f_code.co_name == "on_discarded" and frame.f_globals is globals():
        return True
    return str(frame.f_globals.get("__name__")).startswith("llvmlite.binding")


def _on_interrupt(number: int, frame: FrameType | None) -> None:
    callers = (each for each, _ in traceback.walk_stack(frame))
    if _interrupt.is_deferred or any(map(_would_discard, callers)):
        _put_off()
    else:
        _interrupt.is_owed = False
        raise KeyboardInterrupt


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Within `reliable_interrupts`, let a few steps that belong together finish first."""
    _interrupt.is_deferred = True
    try:
        yield
    finally:
        _interrupt.is_deferred = False


@contextmanager
def reliable_interrupts() -> Iterator[None]:
    """Leaves a signal alone off the main thread, or where the caller handles it itself."""
    before = {n: signal.getsignal(n) for n, usual in _USUAL.items() if signal.getsignal(n) in usual}
    if threading.current_thread() is not threading.main_thread() or not before:
        yield
        return
    report = sys.unraisablehook

    def on_discarded(event: Any) -> None:
        if event.exc_type is KeyboardInterrupt:
            _put_off()
        else:
            report(event)

    for number in before:
        signal.signal(number, _on_interrupt)
    sys.unraisablehook = on_discarded
    try:
        yield
    finally:
        sys.unraisablehook = report
        for number, handler in before.items():
            signal.signal(number, handler)
        is_owed, _interrupt.is_owed = _interrupt.is_owed, False
        if is_owed:
            raise KeyboardInterrupt
