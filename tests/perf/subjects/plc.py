"""A soft PLC: awlsim runs crossing.awl every 20 ms, between reading and writing the same pins."""

import json
import sys
import time
from pathlib import Path

from awlsim.core.main import AwlSim

# isort: split
# Imported before the core, this leaves awlsim's circular imports incomplete.
from awlsim.awlcompiler.tokenizer import AwlParser

from npr.tools.lab.bench.mock_board import mock_board

SCAN_S = 0.020  # OpenPLC's default
INPUTS = ("wheel.VM1.1", "wheel.VM1.2")  # from I 0.0
OUTPUTS = ("red_left", "red_right", "hold")  # from Q 0.0


def start_plc():
    parser = AwlParser()
    parser.parseText(Path(__file__).with_name("crossing.awl").read_text())
    plc = AwlSim()
    plc.reset()
    plc.load(parser.getParseTree())
    plc.build()
    plc.startup()
    return plc


def scan_for_ever(plc, board):
    cpu, levels, due_s = plc.getCPU(), {}, time.monotonic()
    while True:
        inputs, edges, _ = board.read()
        levels |= inputs | {name: level for name, level, _ in edges}
        image = sum(levels[name] << bit for bit, name in enumerate(INPUTS))
        cpu.storeInputRange(0, bytearray([image]))
        plc.runCycle()
        (image,) = cpu.fetchOutputRange(0, 1)
        board.write({name: bool(image >> bit & 1) for bit, name in enumerate(OUTPUTS)})
        due_s += SCAN_S
        time.sleep(max(0, due_s - time.monotonic()))


scan_for_ever(start_plc(), mock_board(json.load(sys.stdin)["connection"]))
