"""The fixture's object reaches the station's faults and the test plate."""

from contextlib import closing

import pytest

from npr.testing import CommandRefused, Crossing
from npr.tools.lab.hil.session import Session


@pytest.mark.realtime
def test_a_test_can_pass_a_plate_stick_a_section_and_stop_the_station():
    with closing(Session("tabletop", None)) as session:
        crossing = Crossing(session)
        crossing.command("test_plate", point="IM")
        crossing.wait_for("section.T1", "occupied")
        with pytest.raises(CommandRefused, match="crank is not in"):
            crossing.command("crank_down", boom="Z1")
        crossing.inject("section_stuck_occupied", "K1")
        crossing.wait_for("section.K1", "occupied")
        crossing.inject("station_frozen")
        with pytest.raises(CommandRefused, match="not running"):
            crossing.command("close")
        crossing.wait_for("alive.station", False)
        crossing.repair("station_frozen")
        crossing.wait_for("alive.station", True)
        crossing.inject("station_frozen")  # the bench must still end
