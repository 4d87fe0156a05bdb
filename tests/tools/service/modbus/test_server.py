import os
import re
import select
import socket
import struct
import subprocess
import termios
import threading
import time
from contextlib import contextmanager

import pytest
from pymodbus.client import ModbusTcpClient
from pymodbus.framer import FramerRTU
from support.tools import need

from npr.tools.files.errors import InputError
from npr.tools.files.site.load import read_site
from npr.tools.lab.bench.terminal import Terminal
from npr.tools.lab.sim.simulator import Simulator
from npr.tools.service.modbus import serve
from npr.tools.service.modbus.ports import SerialPort, TcpPort, parse_port
from npr.tools.service.modbus.server import MOST_CLIENTS
from npr.tools.service.station.snapshot import take_snapshot

SITE = read_site("tabletop")


@pytest.fixture(scope="module")
def healthy():
    return take_snapshot(SITE, Simulator(SITE).station, 3000)


@pytest.fixture
def shown(healthy):
    return [healthy]


@pytest.fixture
def number(shown):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        free = probe.getsockname()[1]
    with serve(f"tcp:127.0.0.1:{free}", SITE, lambda: shown[0]):
        yield free


@pytest.fixture
def line(tmp_path):
    terminal = Terminal(tmp_path / "server")
    terminal.plug()
    yield terminal
    terminal.unplug()


def mbpoll(*arguments):
    command = [need("mbpoll", apt="mbpoll"), "-1", "-0", "-o", "10", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    return [int(word) for word in re.findall(r"^\[\d+\]:\s+(\d+)", done.stdout, re.M)], done.stderr


def rtu(*body):
    return bytes(body) + FramerRTU.compute_CRC(bytes(body)).to_bytes(2, "big")


READ_STATUS, STATUS_OK = rtu(1, 4, 0, 0, 0, 1), rtu(1, 4, 2, 0, 0)


def ask(line, request, wait_s=20):
    line.send(request)
    return os.read(line.fd, 256) if select.select([line.fd], [], [], wait_s)[0] else b""


@contextmanager
def null_modem(first, second):
    stop = threading.Event()

    def carry():
        while not stop.is_set():
            for fd in select.select([first.fd, second.fd], [], [], 0.02)[0]:
                (second if fd == first.fd else first).send(os.read(fd, 256))

    thread = threading.Thread(target=carry)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def test_mbpoll_reads_the_status_over_tcp_and_napaka_once_it_is_stale(number, shown):
    read = ("-p", number, "-t", 3, "-r", 0, "-c", 8, "127.0.0.1")
    assert mbpoll(*read)[0] == [0, 32768, 32768, 32768, 0, 1, 1, 1]
    shown[0] = None
    assert mbpoll(*read)[0] == [2, 32768, 32768, 32768, 2, 1, 0, 1]


def test_mbpoll_reads_and_cannot_write_over_a_serial_line(line, tmp_path, healthy):
    master = Terminal(tmp_path / "master")
    master.plug()
    with serve(str(line.link), SITE, lambda: healthy), null_modem(line, master):
        assert mbpoll("-m", "rtu", "-t", 3, "-r", 4, "-c", 3, master.link)[0] == [0, 1, 1]
        assert "Illegal function" in mbpoll("-m", "rtu", "-t", 4, "-r", 0, master.link, 1)[1]
    master.unplug()


@pytest.mark.parametrize(
    "request_hex",
    [
        "05 0000 ff00", "06 0000 0001", "0f 0000 0001 01 01", "10 0000 0001 02 0001",
        "15 09 06 0001 0000 0001 0001", "16 0000 0000 0001", "17 0000 0001 0000 0001 02 0001",
        "08 0004 0000", "03 0000 0001", "41 00",
    ],
)  # fmt: skip
def test_every_other_function_is_refused(number, request_hex):
    request = bytes.fromhex(request_hex)
    with socket.create_connection(("127.0.0.1", number), timeout=20) as client:
        client.sendall(struct.pack(">HHHB", 7, 0, len(request) + 1, 1) + request)
        assert client.recv(99) == struct.pack(">HHHBBB", 7, 0, 3, 1, request[0] | 0x80, 1)


def test_an_address_or_unit_beyond_the_map_is_refused(number):
    with ModbusTcpClient("127.0.0.1", port=number, timeout=20) as client:
        assert client.read_input_registers(999).registers == [32768]
        assert client.read_input_registers(999, count=2).exception_code == 2
        assert client.read_input_registers(0, device_id=2).exception_code == 11


def test_the_oldest_of_too_many_clients_is_dropped(number):
    clients = [socket.create_connection(("127.0.0.1", number), 20) for _ in range(MOST_CLIENTS + 1)]
    assert clients[0].recv(1) == b""
    clients[-1].sendall(bytes.fromhex("0001 0000 0006 01 04 0000 0001"))
    assert clients[-1].recv(99)[-4:] == bytes([4, 2, 0, 0])
    for client in clients:
        client.close()


def test_it_is_silent_for_other_units_on_the_line(line, healthy):
    with serve(str(line.link), SITE, lambda: healthy):
        assert ask(line, rtu(2, 6, 0, 0, 0, 1) + rtu(2, 4, 0, 0, 0, 1), wait_s=0.2) == b""
        assert ask(line, READ_STATUS) == STATUS_OK


def test_a_silence_ends_a_broken_frame(line, healthy):
    with serve(str(line.link), SITE, lambda: healthy):
        line.send(bytes([1, 16, 0, 0, 0, 120, 240]))  # promises 240 more bytes
        assert STATUS_OK in (ask(line, READ_STATUS, wait_s=0.4) for _ in range(25))


def test_an_unplugged_adapter_is_reopened(line, healthy):
    with serve(str(line.link), SITE, lambda: healthy):
        assert ask(line, READ_STATUS) == STATUS_OK
        line.unplug()
        time.sleep(0.25)
        line.plug()
        assert STATUS_OK in (ask(line, READ_STATUS, wait_s=0.2) for _ in range(100))


def test_the_line_settings_reach_the_device(line):
    with serve(f"{line.link}:9600:8n2", SITE, lambda: None):
        _, _, control, _, speed, *_ = termios.tcgetattr(line.fd)
    assert (speed, control & termios.CSTOPB) == (termios.B9600, termios.CSTOPB)


def test_ports_as_typed(tmp_path):
    device = tmp_path / "usb-0:1.2:1.0-port0"
    device.touch()
    assert parse_port(str(device)) == SerialPort(str(device), 19200, "E", 1)
    assert parse_port(f"{device}:9600:8O2") == SerialPort(str(device), 9600, "O", 2)
    assert parse_port(str(device)).line_parity == "E"
    assert parse_port("TCP:localhost:5020") == TcpPort("127.0.0.1", 5020)
    assert parse_port("tcp:[::1]:5020") == TcpPort("::1", 5020)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("", "no serial device"), ("{file}x", "no serial device"), ("{file}", "cannot open"),
        ("{file}:1234", "baud"), ("{file}:9600:7E1", "frame"), ("tcp:5020", "no TCP port"),
        ("tcp:127.0.0.1:0", "no TCP port"), ("tcp:127.0.0.1:70000", "no TCP port"),
        ("tcp::5020", "no TCP port"),
    ],
)  # fmt: skip
def test_a_bad_port_is_refused(typed, cause, tmp_path):
    (tmp_path / "file").touch()
    port = typed.format(file=tmp_path / "file")
    with pytest.raises(InputError, match=cause), serve(port, SITE, lambda: None):
        pass


def test_a_busy_port_is_refused(number, line):
    with pytest.raises(InputError, match="in use"), serve(f"tcp:127.0.0.1:{number}", SITE, dict):
        pass
    first, second = (serve(str(line.link), SITE, dict) for _ in range(2))
    with first, pytest.raises(InputError, match="lock"), second:
        pass
