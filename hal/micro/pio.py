"""A receive-only serial port (8N1) on a PIO state machine, since a Pico has only two UARTs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from machine import Pin
from rp2 import PIO, StateMachine, asm_pio

if TYPE_CHECKING:
    # `asm_pio` lends these names to the function that it assembles.
    from rp2 import in_, irq, jmp, label, noblock, nop, pin, pins, push, rel, set, wait, y, y_dec

CYCLES_PER_BIT = 8
RING_BYTES = 256  # a power of two; 133 ms of a saturated line at 19,200 baud


def _receiver() -> None:
    label("idle")
    wait(1, pin, 0)  # so that a broken line, which stays low, yields one byte and no more
    wait(0, pin, 0)  # cycle 0: the start bit begins
    set(y, 7).delay(2)
    jmp(pin, "idle").delay(1)  # cycle 4: high in the middle of the start bit was a glitch
    label("bit")
    nop().delay(5)
    in_(pins, 1)  # cycles 12, 20 and so on: the middle of each data bit
    jmp(y_dec, "bit")
    push(noblock)
    irq(rel(0))


# Assembled once, so that the state machines of a PIO block share one copy of it.
PROGRAM = asm_pio(in_shiftdir=PIO.SHIFT_RIGHT, fifo_join=PIO.JOIN_RX)(_receiver)


class PioPort:
    """The state machine holds 8 bytes, so a hard interrupt moves them into a ring."""

    def __init__(self, place: dict[str, int]) -> None:
        self._ring = bytearray(RING_BYTES)
        self._written = self._taken = 0
        self._error: BaseException | None = None
        line = Pin(place["rx"], Pin.IN, Pin.PULL_UP)
        self._machine = StateMachine(
            place["pio"], PROGRAM, freq=place["baud"] * CYCLES_PER_BIT, in_base=line, jmp_pin=line
        )
        self._machine.irq(self._drain, hard=True)
        self._machine.active(1)

    def _drain(self, machine: StateMachine) -> None:
        try:
            while machine.rx_fifo():
                # The byte is at the top of a word, which unshifted would be a heap integer.
                self._ring[self._written] = machine.get(None, 24)
                slot = (self._written + 1) & (RING_BYTES - 1)
                if slot != self._taken:
                    self._written = slot
        except BaseException as error:  # left alone, it would switch this interrupt off
            self._error = error

    def waiting(self) -> int:
        if self._error is not None:
            raise self._error
        return (self._written - self._taken) & (RING_BYTES - 1)

    def receive(self, count: int) -> bytes:
        end = self._taken + count
        data = bytes(self._ring[self._taken : end] + self._ring[: max(0, end - RING_BYTES)])
        self._taken = end & (RING_BYTES - 1)
        return data

    def send(self, frame: bytes) -> None:
        """There is no transmitter, so the frame is lost as on an unplugged line."""

    def close(self) -> None:
        self._machine.active(0)
        self._machine.irq(None)
