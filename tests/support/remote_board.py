"""A MicroBoard under real MicroPython, driven from a test as if it were here."""

import ast
import builtins
import subprocess
from functools import partial
from pathlib import Path

from support.far_side import WIRING

from npr.tools.install.micro.compiler import compile_program
from npr.tools.install.micro.image import write_files
from npr.tools.lab.bench.interpreter import micropython, power_on

PICO_WIRING = WIRING | {
    "outputs": WIRING["outputs"] | {"led": {"pin": 22}},
    "ports": {
        "line": {"uart": 0, "tx": 0, "rx": 1, "baud": 115200},
        "other": {"uart": 1, "tx": 8, "rx": 9, "baud": 19200},
        "third": {"pio": 0, "rx": 10, "baud": 19200},
    },
    "i2c": {"bus": 1, "sda": 2, "scl": 3},
}

_SERVER = """
import hal
board = hal.MicroBoard({wiring!r})
print("ready")
while line := sys.stdin.readline():
    try:
        print(repr((None, eval(line))))
    except Exception as error:
        print(repr((type(error).__name__, str(error))))
"""


class RemoteBoard:
    def __init__(self, connection):
        folder = Path(connection["pins_to_unit"]).parent
        write_files({"hal.mpy": compile_program("npr.hal.micro.board", "hal")}, folder / "flash")
        code = power_on(folder / "flash", connection, folder / "simulation")
        self._process = subprocess.Popen(
            [*micropython(), "-c", code + _SERVER.format(wiring=connection["wiring"])],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1,
        )  # fmt: skip
        assert self._process.stdout.readline() == "ready\n"

    def __getattr__(self, method):
        return partial(self._call, method)

    def _call(self, method, *arguments):
        return self.evaluate(f"board.{method}(*{arguments!r})")

    def evaluate(self, expression):
        print(expression, file=self._process.stdin)
        error, result = ast.literal_eval(self._process.stdout.readline())
        if error:
            raise getattr(builtins, error)(result)
        return result

    def execute(self, statements):
        self.evaluate(f"exec({statements!r}, globals())")

    def break_handlers(self):
        self.execute(
            "broken = RuntimeError('broken')\ndef fail(): raise broken\nhal.ticks_us = fail"
        )

    def close(self):
        if self._process.returncode is None:
            self._call("close")
            self._process.communicate()
