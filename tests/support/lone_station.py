"""A station on mocked pins, whose channels are not there.

Run as a program, it starts one such station after another and kills each as it records. It
prints the reason of every command that was confirmed.
"""

import itertools
import os
import random
import signal
import sys
import threading
import time
from pathlib import Path

from gpiozero.pins.mock import MockFactory

from npr.hal.linux import LinuxBoard
from npr.tools.design.checked import load_site
from npr.tools.files.rig.images import station_image
from npr.tools.files.rig.standard import standard_rig
from npr.tools.service.recorder.store import Store
from npr.tools.service.station.control import OperatorCommand
from npr.tools.service.station.service import StationService

SITE = load_site("tabletop")
IMAGE = station_image(SITE, standard_rig(SITE), b"a key for tests only")


def lone_board(wiring, folder):
    ports = {name: port | {"device": str(folder / name)} for name, port in wiring["ports"].items()}
    return LinuxBoard(wiring | {"ports": ports}, MockFactory())


def lone_station(folder):
    return StationService(SITE, IMAGE, lone_board(IMAGE["wiring"], folder), folder)


def _work(folder, life, pipe):
    def append_slowly(store, entries):
        time.sleep(0.002)  # or hardly any kill would fall between a record and its write
        append(store, entries)

    signal.alarm(60)
    append, Store.append = Store.append, append_slowly
    service = lone_station(folder)
    threading.Thread(target=service.run).start()
    for number in itertools.count():
        reason = f"{life}/{number}"
        if service.submit(OperatorCommand("acknowledge", reason=reason)).result().reason is None:
            os.write(pipe, f"{reason}\n".encode())


def _kill_repeatedly(folder, times):
    chance = random.Random(1)
    lone_board(IMAGE["wiring"], folder).close()  # so that no child has anything left to import
    for life in range(times):
        reading, writing = os.pipe()
        if not (child := os.fork()):
            try:
                _work(folder, life, writing)
            finally:
                os._exit(1)
        os.close(writing)
        with open(reading) as confirmed:
            if life % 4 != 1:  # the others are killed as they start
                print(confirmed.readline(), end="")
            time.sleep(chance.uniform(0, 0.008))
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            print(confirmed.read(), end="", flush=True)


if __name__ == "__main__":
    _kill_repeatedly(Path(sys.argv[1]), int(sys.argv[2]))
