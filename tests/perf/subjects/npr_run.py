"""`npr run`, up to the moment when it would become the channel. It touches no pin."""

import os

from npr.hal.linux import pi
from npr.tools.cli import main

pi.gpio_chips = lambda: None
os.execv = lambda *_: os._exit(0)
main()
