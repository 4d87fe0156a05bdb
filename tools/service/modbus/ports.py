"""Where to serve: `tcp:ADDRESS:N`, or `DEVICE[:BAUD[:8E1]]`."""

import ipaddress
import os
import re
from dataclasses import dataclass

from npr.tools.files.errors import InputError

BAUDS = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)

# Names under /dev/serial/by-path hold colons too, so the settings are taken from the end.
_SERIAL = re.compile(r"(?P<device>.+?)(:(?P<baud>[0-9]{1,9})(:(?P<frame>\w{3}))?)?", re.DOTALL)
_FRAME = re.compile(r"8([NEO])([12])")
_TCP = re.compile(r"tcp:\[?(?P<host>.*?)\]?:(?P<number>[0-9]{1,5})", re.IGNORECASE)
_LOOSE_TCP = re.compile(
    r"((modbus[-+]?)?tcp\W?/*|\w+://)?"
    r"((?P<host>localhost|[0-9]+(\.[0-9]+){3}|\[[0-9a-f:]+\]):|:)?(?P<number>[0-9]{1,5})",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class TcpPort:
    host: str
    number: int


@dataclass(frozen=True)
class SerialPort:
    """The defaults are those that every Modbus device must offer."""

    device: str
    baud: int = 19200
    parity: str = "E"
    stop_bits: int = 1

    @property
    def line_parity(self) -> str:
        """A pseudo-terminal has no parity bit, and asking for one is an error."""
        return "N" if os.path.realpath(self.device).startswith("/dev/pts/") else self.parity


def parse_port(typed: str) -> TcpPort | SerialPort:
    typed = typed.strip()
    return _parse_tcp(typed) if typed.lower().startswith("tcp:") else _parse_serial(typed)


def _parse_tcp(typed: str) -> TcpPort:
    found = _TCP.fullmatch(typed)
    if not found or not found["host"] or found["host"].startswith("/"):
        _refuse_loose_tcp(typed)
    if not found or not 0 < int(found["number"]) < 65536:
        raise _refusal(f'"{typed}" is no TCP port', "write tcp:127.0.0.1:N, with N from 1 to 65535")
    host = "127.0.0.1" if found["host"].lower() == "localhost" else found["host"]
    try:
        return TcpPort(str(ipaddress.ip_address(host)), int(found["number"]))
    except ValueError:
        raise _refusal(
            f'"{host}" is no IP address', "give an address of this machine, such as 127.0.0.1"
        ) from None


def _parse_serial(typed: str) -> SerialPort:
    found = _SERIAL.fullmatch(typed)
    if not found or not os.path.exists(found["device"]):
        _refuse_loose_tcp(typed)
        raise _refusal(
            f'there is no serial device "{typed}"',
            "give a device such as /dev/ttyUSB0 or /dev/ttyUSB0:9600:8N2, or tcp:127.0.0.1:N",
        )
    baud = int(found["baud"] or SerialPort.baud)
    if baud not in BAUDS:
        raise _refusal(f"{baud} is no usual baud rate", f"use one of {', '.join(map(str, BAUDS))}")
    frame = _FRAME.fullmatch((found["frame"] or "8E1").upper())
    if not frame:
        raise _refusal(
            f'"{found["frame"]}" is no character frame of Modbus RTU',
            "write 8 data bits, the parity (E, O or N) and 1 or 2 stop bits, such as 8E1",
        )
    return SerialPort(found["device"], baud, frame[1], int(frame[2]))


def _refuse_loose_tcp(typed: str) -> None:
    """It is never guessed, since Modbus shows everything to whoever reaches its address."""
    if (found := _LOOSE_TCP.fullmatch(typed)) and 0 < int(found["number"]) < 65536:
        raise _refusal(
            f'"{typed}" is no TCP port as npr writes one, tcp:ADDRESS:N',
            f"type --modbus tcp:{found['host'] or '127.0.0.1'}:{found['number']}",
        )


def _refusal(cause: str, fix: str) -> InputError:
    return InputError(cause, fix, key="--modbus")
