"""The program of a channel's board."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.channel.channel import Channel
from npr.firmware.loop import run
from npr.hal.micro.board import MicroBoard
from npr.tools.micro.onboard.heap import stop_packing

if TYPE_CHECKING:
    from npr.firmware.signals import Image


def main(image: Image, boot_id: int) -> None:
    board = MicroBoard(image.pop("wiring"))  # popped, to have its heap back
    channel = Channel(image, boot_id, board.now_ms(), image.get("known_clear") is True)
    stop_packing()
    run(channel, board, lambda: True)
