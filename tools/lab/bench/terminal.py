"""A serial adapter on the bench: a pseudo-terminal behind a name that outlives an unplug."""

import os
import termios
import tty
from contextlib import suppress
from pathlib import Path


class Terminal:
    def __init__(self, link: Path) -> None:
        self.link = link
        self.fd: int | None = None
        self._unit_fd = -1

    def plug(self) -> int:
        # Holding the unit's end too keeps the line raw, and quiet while no unit has it open.
        self.fd, self._unit_fd = os.openpty()
        tty.setraw(self._unit_fd)  # or it would echo
        os.set_blocking(self.fd, False)
        self.link.unlink(missing_ok=True)
        self.link.symlink_to(os.ttyname(self._unit_fd))
        return self.fd

    def unplug(self) -> None:
        if self.fd is not None:
            self.link.unlink(missing_ok=True)
            os.close(self.fd)
            os.close(self._unit_fd)
            self.fd = None

    def send(self, data: bytes) -> None:
        """What the unit has no room for is lost, as in a UART's overrun."""
        if self.fd is not None:
            with suppress(BlockingIOError):
                os.write(self.fd, data)

    def forget_unread(self) -> None:
        if self.fd is not None:
            termios.tcflush(self._unit_fd, termios.TCIFLUSH)
