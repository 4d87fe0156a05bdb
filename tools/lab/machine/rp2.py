"""As much of `rp2` as the HAL uses. A state machine gets whole bytes; its program is not run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.tools.lab.machine.machine import Pin, interrupt, line_at, receivers

if TYPE_CHECKING:
    from collections.abc import Callable

_FIFO_WORDS = 8


class PIO:
    SHIFT_RIGHT, JOIN_RX = 1, 2


def asm_pio(*, in_shiftdir: int, fifo_join: int) -> Callable[[object], object]:
    return lambda program: program


class StateMachine:
    def __init__(
        self, number: int, program: object, freq: int, *, in_base: Pin, jmp_pin: Pin
    ) -> None:
        if not 0 <= number < 8:
            raise ValueError("invalid StateMachine")
        self._line = line_at(in_base)
        self._handler: Callable[[StateMachine], None] | None = None
        self._active = False
        self._fifo = b""
        self._taken = 0
        receivers.append(self._receive)

    def irq(self, handler: Callable[[StateMachine], None] | None, hard: bool = False) -> None:
        self._handler = handler

    def active(self, value: int) -> None:
        self._active = bool(value)

    def rx_fifo(self) -> int:
        return len(self._fifo) - self._taken

    def get(self, buffer: None, shift: int) -> int:
        self._taken += 1
        return self._fifo[self._taken - 1] << (24 - shift)

    def _receive(self) -> None:
        data = self._line.read(128)
        for start in range(0, len(data), _FIFO_WORDS):
            if self._active and self._handler:
                self._fifo, self._taken = data[start : start + _FIFO_WORDS], 0
                interrupt(self._handler, self)
