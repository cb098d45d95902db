"""The computer's sleep: how long it has slept, and keeping it awake."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

#: Whether `time.monotonic` goes on while the computer sleeps.
MONOTONIC_COUNTS_SLEEP = sys.platform == "win32"

if sys.platform == "win32":
    import ctypes

    _CONTINUOUS, _SYSTEM_REQUIRED = 0x80000000, 0x1
    _kernel = ctypes.WinDLL("kernel32")
    _kernel.GetTickCount64.restype = ctypes.c_uint64
    _kernel.SetThreadExecutionState.argtypes = [ctypes.c_uint32]

    def seconds_asleep() -> float:
        awake = ctypes.c_uint64()
        _kernel.QueryUnbiasedInterruptTime(ctypes.byref(awake))
        return float(_kernel.GetTickCount64() / 1e3 - awake.value / 1e7)

elif sys.platform == "darwin":

    def seconds_asleep() -> float:
        return time.clock_gettime(time.CLOCK_MONOTONIC) - time.clock_gettime(time.CLOCK_UPTIME_RAW)

else:

    def seconds_asleep() -> float:
        """Since some fixed moment. Only its growth means anything."""
        # In this order, a delay between the two calls cannot pass for a sleep.
        return time.clock_gettime(time.CLOCK_BOOTTIME) - time.clock_gettime(time.CLOCK_MONOTONIC)


@contextmanager
def kept_awake() -> Iterator[None]:
    """Windows does not doze off for lack of keystrokes. A closed lid still puts it to sleep."""
    if sys.platform == "win32":
        _kernel.SetThreadExecutionState(_CONTINUOUS | _SYSTEM_REQUIRED)
    try:
        yield
    finally:
        if sys.platform == "win32":
            _kernel.SetThreadExecutionState(_CONTINUOUS)
