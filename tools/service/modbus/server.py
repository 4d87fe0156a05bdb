"""pymodbus in a thread of its own, answering "read input registers" and refusing all else."""

import asyncio
import logging
import os
import socket
import termios
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress

import serial
from pymodbus.constants import ExcCodes
from pymodbus.pdu import ExceptionResponse, ModbusPDU
from pymodbus.server import ModbusBaseServer, ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from npr.tools.files.errors import InputError
from npr.tools.files.site.model import Site
from npr.tools.service.modbus.ports import SerialPort, TcpPort, parse_port
from npr.tools.service.modbus.registers import REGISTERS, read_registers
from npr.tools.service.station.snapshot import Snapshot

UNIT = 1
MOST_CLIENTS = 32

_READ_INPUT_REGISTERS = 4
_MOST_UNSENT_BYTES = 65_536
_TEND_EVERY_S = 0.1
_OPEN_ERRORS = (OSError, termios.error, ValueError)


@contextmanager
def serve(port: str, site: Site, snapshot: Callable[[], Snapshot | None]) -> Iterator[None]:
    """Listening on entry, and closed on exit. `snapshot` is called in the server's thread."""
    place = parse_port(port)
    _try_opening(place)
    # It would print a line for each bad frame, in the middle of the station's own output.
    logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
    listening: Future[None] = Future()
    stop = threading.Event()
    running = _run(place, _device(site, snapshot), listening, stop)
    thread = threading.Thread(target=asyncio.run, args=(running,), name="modbus", daemon=True)
    thread.start()
    try:
        listening.result()
        yield
    finally:
        stop.set()
        thread.join()


def _try_opening(place: TcpPort | SerialPort) -> None:
    """pymodbus only logs why a port did not open."""
    try:
        if isinstance(place, TcpPort):
            family = socket.AF_INET6 if ":" in place.host else socket.AF_INET
            socket.create_server((place.host, place.number), family=family).close()
        else:
            serial.Serial(place.device, place.baud, exclusive=True).close()
    except _OPEN_ERRORS as error:
        raise _cannot_open(place, error) from None


def _cannot_open(place: TcpPort | SerialPort, error: Exception) -> InputError:
    if isinstance(place, SerialPort):
        cause = f"cannot open {place.device}: {error}"
        fix = "give a serial device that nothing else uses, and join its group (dialout)"
    else:
        reason = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        cause = f"cannot listen on {place.host} port {place.number}: {reason}"
        fix = "choose a free port above 1023, on an address of this machine"
    return InputError(cause, fix, key="--modbus")


def _device(site: Site, snapshot: Callable[[], Snapshot | None]) -> SimDevice:
    async def refresh(
        _function: int, _first: int, _address: int, _count: int, words: list[int], _written: object
    ) -> None:
        words[:REGISTERS] = read_registers(site, snapshot())

    block = SimData(0, count=REGISTERS, datatype=DataType.REGISTERS, readonly=True)
    return SimDevice(UNIT, [block], action=refresh)


class _Refused(ExceptionResponse):
    """Stands in for a request, and is its own answer."""

    async def datastore_update(self, context: object, device_id: int) -> ModbusPDU:
        return self


def _screen(sending: bool, pdu: ModbusPDU) -> ModbusPDU:
    """Read-only registers are not enough: pymodbus acknowledges writes to files by itself."""
    if sending or pdu.function_code == _READ_INPUT_REGISTERS:
        return pdu
    return _Refused(pdu.function_code, ExcCodes.ILLEGAL_FUNCTION, pdu.dev_id, pdu.transaction_id)


def _speak_only_for_own_unit(sending: bool, frame: bytes) -> bytes:
    """On a shared RS-485 line, even a refusal would collide with the other unit's answer."""
    return b"" if sending and frame[0] != UNIT else frame


def _make_server(place: TcpPort | SerialPort, device: SimDevice) -> ModbusBaseServer:
    if isinstance(place, TcpPort):
        return ModbusTcpServer(device, address=(place.host, place.number), trace_pdu=_screen)
    return ModbusSerialServer(
        device, port=place.device, baudrate=place.baud, parity=place.line_parity,
        stopbits=place.stop_bits, trace_pdu=_screen, trace_packet=_speak_only_for_own_unit,
    )  # fmt: skip


async def _run(
    place: TcpPort | SerialPort, device: SimDevice, listening: Future[None], stop: threading.Event
) -> None:
    try:
        server = _make_server(place, device)
        await server.serve_forever(background=True)
    except Exception as error:
        listening.set_exception(_cannot_open(place, error))
        return
    listening.set_result(None)
    tend = _tend_clients if isinstance(place, TcpPort) else _tend_line
    while not stop.is_set():
        await tend(server)
    server.close()


async def _tend_clients(server: ModbusBaseServer) -> None:
    """Drop those that never read, and the oldest of too many: those are likely to be dead."""
    await asyncio.sleep(_TEND_EVERY_S)
    for newer, client in enumerate(reversed(list(server.active_connections.values()))):
        stream = client.transport
        if isinstance(stream, asyncio.Transport) and (
            newer >= MOST_CLIENTS or stream.get_write_buffer_size() > _MOST_UNSENT_BYTES
        ):
            stream.abort()
            client.close()  # or its queued answers would each be logged as lost


async def _tend_line(server: ModbusBaseServer) -> None:
    """pymodbus neither ends a broken frame at a silence, nor reopens an unplugged adapter."""
    waiting = [(line, line.recv_buffer) for line in server.active_connections.values()]
    await asyncio.sleep(_TEND_EVERY_S)
    for line, begun in waiting:
        if line.recv_buffer == begun:
            line.recv_buffer = b""
    if not any(line.transport for line in server.active_connections.values()):
        server.active_connections.clear()  # each failed attempt leaves an entry
        with suppress(*_OPEN_ERRORS):
            await server.listen()
