"""The PIO receiver's program, run cycle by cycle on a model of the instructions that it uses."""

import importlib
import sys
from types import FunctionType, SimpleNamespace

import pytest


class Instruction:
    def __init__(self, name, *operands):
        self.name, self.operands, self.cycles = name, operands, 1

    def delay(self, cycles):
        assert 0 <= cycles <= 31
        self.cycles += cycles


@pytest.fixture
def pio(mocker):
    mocker.patch.dict(sys.modules, machine=mocker.Mock(), rp2=mocker.Mock())
    return importlib.import_module("npr.hal.micro.pio")


def assemble(function):
    program, labels = [], {}

    def emitter(name):
        return lambda *operands: program.append(Instruction(name, *operands)) or program[-1]

    names = {name: emitter(name) for name in ("wait", "set", "jmp", "nop", "in_", "push", "irq")}
    names |= {name: name for name in ("pin", "pins", "y", "y_dec", "noblock")}
    names |= {"label": lambda name: labels.update({name: len(program)}), "rel": str}
    FunctionType(function.__code__, names)()
    return program, labels


def receive(pio, levels, speed=1.0):
    """The bytes for which an interrupt is raised, from a line with one level in each bit time."""
    program, labels = assemble(pio._receiver)
    state = SimpleNamespace(cycle=0, counter=0, y=0, shifter=0, fifo=[])
    received = []
    while (bit := int(state.cycle * speed / pio.CYCLES_PER_BIT)) < len(levels):
        level, step = levels[bit], program[state.counter]
        following = (state.counter + 1) % len(program)
        match step.name, *step.operands:
            case "wait", wanted, "pin", 0:
                following = following if level == wanted else state.counter
            case "set", "y", value:
                state.y = value
            case "jmp", "pin", target:
                following = labels[target] if level else following
            case "jmp", "y_dec", target:
                following = labels[target] if state.y else following
                state.y -= 1
            case "in_", "pins", 1:
                state.shifter = state.shifter >> 1 | level << 31
            case "push", "noblock":
                state.fifo.append(state.shifter)
                state.shifter = 0
            case "irq", _:
                received.append(state.fifo.pop() >> 24)
            case other:
                assert other == ("nop",)
        state.counter, state.cycle = following, state.cycle + step.cycles
    return bytes(received)


def framed(data):
    return [bit for byte in data for bit in (0, *(byte >> n & 1 for n in range(8)), 1)]


@pytest.mark.parametrize("speed", [0.96, 1.0, 1.04])
def test_bytes_that_follow_without_a_gap_are_read_from_a_sender_off_speed(pio, speed):
    data = bytes(range(256))
    assert receive(pio, [1, *framed(data), 1], speed) == data


def test_a_broken_line_yields_one_byte_and_then_recovers(pio):
    assert receive(pio, [1] + [0] * 100 + [1, *framed(b"ok"), 1]) == b"\0ok"


def test_a_glitch_is_no_start_bit(pio):
    assert receive(pio, [1] * 8 + [0] + [1] * 80, speed=4) == b""
