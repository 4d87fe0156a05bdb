"""The fixture and the station's service, at the simulated interlocking."""

from contextlib import closing

import pytest
from support.own_sites import external_file
from support.waiting import wait_for

from npr.testing import CommandRefused, Crossing
from npr.tools.files import shipped
from npr.tools.lab.hil.session import Session
from npr.tools.service.recorder import read_records

# Without the spare contacts, and with some of the others on an expander.
STATION = """
[station]
i2c = { bus = 1 }
ports = { "model.A" = "/dev/ttyAMA3", "model.B" = "/dev/ttyAMA4" }
[station.pins]
heartbeat = 12
no_napaka = 13
departure_free = 16
may_clear = { A1 = 17, 11 = 27 }
clear = { KA = 22, K1 = 23 }
unset = { A1 = "0x20.A0", 11 = "0x20.A1" }
stop = { A1 = "0x20.A2", 11 = "0x20.A3" }
"""


@pytest.mark.realtime
def test_routes_aspects_and_permissions_are_recorded_and_a_lost_bus_is_napaka(tmp_path):
    channels = shipped.locate("rig", "tabletop").read_text("utf-8").partition("[station]")[0]
    (tmp_path / "rig.toml").write_text(channels + STATION, "utf-8")
    site = external_file(tmp_path, "tabletop")
    with closing(Session(str(site), str(tmp_path / "rig.toml"))) as session:
        crossing = Crossing(session)

        def recorded():
            records = read_records(session.bench.state, unit="station")
            return [(r.name, r.value, r.detail) for r in records if "A1" in (r.value, r.name[-2:])]

        crossing.command("set_route", route="A1")
        with pytest.raises(CommandRefused, match="route A1 is already set"):
            crossing.command("set_route", route="11")
        wait_for(lambda: len(recorded()) == 3)
        crossing.command("cancel_route")
        wait_for(lambda: len(recorded()) == 5)
        assert recorded() == [
            ("route", "A1", {"by": "interlocking"}),
            ("may_clear.A1", True, {}),
            ("signal.A1", "proceed", {}),
            ("may_clear.A1", False, {}),
            ("signal.A1", "stop", {}),
        ]

        session.call(lambda: session.bench.world.station.upset_bus(stuck=True, browned_out=False))
        crossing.wait_for("contact.no_napaka", False, within_s=20)
        crossing.wait_for("status", "napaka", within_s=20)
        faults = session.bench.snapshot()["crossings"][0]["faults"]
        assert ("i2c_bus", "station") in [(each["code"], each["place"]) for each in faults]
        session.call(lambda: session.bench.world.station.upset_bus(stuck=False, browned_out=False))
