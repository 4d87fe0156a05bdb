"""The program of a serial counting head's board."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.detection.head import Head
from npr.firmware.loop import run
from npr.hal.micro.board import MicroBoard
from npr.tools.install.micro.onboard.heap import stop_packing

if TYPE_CHECKING:
    from npr.firmware.signals import Image
    from npr.tools.install.micro.onboard.boot import Call


def prepare(image: Image, boot_id: int) -> Call:
    head, board = Head(image["head"], image["baud"], boot_id), MicroBoard(image["wiring"])
    stop_packing()
    return run, (head, board, lambda: True)
