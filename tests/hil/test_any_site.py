import pytest

from npr.tools.files.site.load import read_site

pytestmark = pytest.mark.realtime


def test_the_road_closes_on_command_and_a_dark_lamp_reaches_the_station(crossing, pytestconfig):
    first = read_site(pytestconfig.option.npr_site).crossings[0]
    at = {"crossing": first.name}
    lamp = f"{first.road_signals[0]}.left"

    crossing.inject("lamp_out", lamp, **at)
    crossing.command("close", **at)
    crossing.wait_for("status", "motnja", **at)
    crossing.wait_for("secured", True, within_s=first.secured_s + 30, **at)
    assert {crossing.state(f"boom.{boom}", **at) for boom in first.booms} <= {"down"}

    crossing.repair("lamp_out", lamp, **at)
    crossing.wait_for(f"red.{lamp}", True, **at)
    crossing.command("release", **at)
    crossing.wait_for("warning", False, **at)
    assert {crossing.state(f"boom.{boom}", **at) for boom in first.booms} <= {"up"}
