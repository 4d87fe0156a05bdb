"""What a starting station is given back of its standing orders."""

import pytest
from support.lone_station import lone_station

from npr.firmware.station.station import Station
from npr.tools.service.recorder import Recorder
from npr.tools.service.station.standing import last_standing


def record(folder, boot_id, *states):
    recorder = Recorder(folder, "station", boot_id)
    for crossing, name, value in states:
        recorder.record("state", name, value, crossing=crossing, uptime_ms=0)
    recorder.close()


@pytest.fixture
def kept_at_start(mocker):
    def start(folder):
        made = mocker.patch("npr.tools.service.station.service.Station", wraps=Station)
        service = lone_station(folder)
        service.stop()
        service.run()
        return made.call_args.args[3]

    return start


def test_the_latest_of_each_crossing_counts_whatever_boot_made_it(tmp_path):
    record(tmp_path, 1, ("P1", "standing", "old"), ("P2", "standing", "closed"))
    record(
        tmp_path, 2, ("P1", "standing", ""), ("P2", "route", "standing"), ("P9", "standing", "x")
    )
    assert last_standing(tmp_path, ["P1", "P2"]) == {"P1": "", "P2": "closed"}
    assert last_standing(tmp_path, ["P1", "P2"], {2}) == {"P1": ""}


def test_the_service_passes_it_to_the_station(tmp_path, kept_at_start):
    record(tmp_path, 1, ("model", "standing", "closed"))
    assert kept_at_start(tmp_path) == {"model": "closed"}


def test_missing_or_damaged_records_give_none(tmp_path, kept_at_start):
    assert kept_at_start(tmp_path / "new") == {}
    (tmp_path / "station.sqlite").write_bytes(b"not a database" * 100)
    assert kept_at_start(tmp_path) == {}
