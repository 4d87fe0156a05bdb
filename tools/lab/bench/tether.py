"""`python -m npr.tools.lab.bench.tether COMMAND...` becomes COMMAND, which dies with its parent.

It does for unix MicroPython what that cannot do for itself.
"""

import ctypes
import os
import signal
import sys

_PR_SET_PDEATHSIG = 1

if __name__ == "__main__":
    if sys.platform == "linux":
        # A stopped unit would never notice that the bench has gone.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    # MicroPython has no O_NOCTTY, so a port may become its terminal, and an unplug a hang-up.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    os.execv(sys.argv[1], sys.argv[1:])
