"""MicroPython never compacts its heap, so what stays for good is packed while the program starts.

Otherwise it ends up strewn among garbage, and the free heap is holes too small to use.
"""

import gc

_COLLECT_EVERY_BYTES = 2048


def start_packing() -> None:
    gc.threshold(_COLLECT_EVERY_BYTES)  # type: ignore[attr-defined]


def stop_packing() -> None:
    """From here on, the board chooses when to collect."""
    gc.threshold(-1)  # type: ignore[attr-defined]
