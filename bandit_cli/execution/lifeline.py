"""A worker lives exactly as long as its driver."""

import gc
import os
import signal
import threading
import time

import psutil

_POLL_SECONDS = 0.2


def follow(driver: int) -> None:
    """Leave Ctrl-C to the driver, and exit if the driver is killed."""
    gc.set_threshold(500_000)  # libraries load faster without collections
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_watch, args=(driver,), daemon=True).start()


def _watch(driver: int) -> None:
    try:
        process = psutil.Process(driver)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    finally:
        os._exit(1)
