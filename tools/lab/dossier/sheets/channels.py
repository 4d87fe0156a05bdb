"""Tests of what is doubled: the channels, and their lines to each other and to the station."""

from collections.abc import Iterator
from functools import partial

from npr.tools.files.site.model import Crossing, Site
from npr.tools.lab.dossier.sheets.sheet import Subject
from npr.tools.lab.dossier.sheets.tester import Test, Tester, at


def tests(site: Site) -> Iterator[Test]:
    for crossing in site.crossings:
        place = at(site, crossing)
        yield Test(Subject("channels", f"Each channel alone{place}"), partial(_alone, crossing))
        yield Test(Subject("channels", f"Both channels lost{place}"), partial(lose_both, crossing))
        yield Test(Subject("lines", f"Serial lines{place}"), partial(_lines, crossing))


def _alone(crossing: Crossing, tester: Tester) -> None:
    for channel in "AB":
        tester.step(f"Switch channel {channel} off.")
        with tester.fault("channel_dead", crossing, channel):
            tester.step("Give close.")
            tester.command("close", crossing=crossing.name)
            tester.await_secured(crossing)
            tester.release(crossing)
        tester.step(f"Switch channel {channel} on. Acknowledge once it has rejoined.")
        _await_relay(tester, crossing, channel)
        tester.acknowledge()


def _await_relay(tester: Tester, crossing: Crossing, channel: str) -> None:
    tester.await_(
        f"channel {channel} to rejoin",
        lambda: bool(tester.shown(crossing.name, f"alive.{channel}")),
    )


def lose_both(crossing: Crossing, tester: Tester) -> None:
    tester.step("Switch channel A off.")
    with tester.fault("channel_dead", crossing, "A"):
        tester.step("Switch channel B off too.")
        with tester.fault("channel_dead", crossing, "B"):
            tester.wait(crossing.lowering_s + 2)
    tester.step("Switch both on.")
    tester.let_close(crossing)
    tester.reset(after_movement=True)


def _lines(crossing: Crossing, tester: Tester) -> None:
    for line, fault, channel in (
        ("the cross-link between the channels", "cross_link_cut", None),
        ("channel A's line to the station", "station_link_cut", "A"),
        ("channel B's line to the station", "station_link_cut", "B"),
    ):
        tester.try_fault(f"Unplug {line}", "Plug it in", fault, crossing, channel)
