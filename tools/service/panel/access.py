"""Where the panel listens, and who may give commands there."""

import errno
import socket
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address
from pathlib import Path

from npr.tools.files.errors import InputError
from npr.tools.service.panel.operators import MAKE_ONE, Operators, read_operators

USUAL_PORT = 8080
LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Access:
    address: IPv4Address | IPv6Address
    names: tuple[str, ...] = ()  # host names by which it is reached
    operators: Operators | None = None

    def __post_init__(self) -> None:
        # A name on loopback means a proxy, which others can reach.
        if self.operators is None and (self.names or not self.address.is_loopback):
            raise InputError(
                "other machines could reach the panel, so commands need operators' credentials",
                f"pass --operators FILE, made with: {MAKE_ONE}",
                key="--panel-name" if self.address.is_loopback else "--panel-address",
            )

    def listen(self, port: int | None) -> socket.socket:
        """On `port`; for None, on the usual one if that is free, or else on any."""
        family = socket.AF_INET6 if self.address.version == 6 else socket.AF_INET
        where = (str(self.address), USUAL_PORT if port is None else port)
        try:
            return socket.create_server(where, family=family)
        except OSError as error:
            if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                cause, fix = f"cannot listen on {self.address}", "give an address of this machine"
                raise InputError(cause, fix, key="--panel-address") from None
            if port is None:
                return self.listen(0)
            why = "is in use" if error.errno == errno.EADDRINUSE else "is not open to this user"
            fix = "choose another, or 0 for any free one"
            raise InputError(f"port {port} {why}", fix, key="--panel-port") from None

    def url(self, listener: socket.socket) -> str:
        host = str(self.address)
        if self.address.is_unspecified:
            host = "::1" if self.address.version == 6 else LOOPBACK
        return f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"


def read_access(address: str, names: list[str] | None, operators: Path | None) -> Access:
    text = address.strip().strip("[]").lower()
    try:
        parsed = ip_address(LOOPBACK if text == "localhost" else text)
    except ValueError:
        fix = f"give one such as {LOOPBACK}, or 0.0.0.0 for every network"
        raise InputError(f"{address!r} is not an IP address", fix, key="--panel-address") from None
    return Access(parsed, tuple(names or ()), read_operators(operators) if operators else None)
