"""Tests that a failed lamp, boom, counting point or supply is found and reported."""

from collections.abc import Iterator
from functools import partial

from npr.tools.files.scenario.model import CrankEvent
from npr.tools.files.site.model import Crossing, Site
from npr.tools.lab.dossier.sheets.sheet import Subject
from npr.tools.lab.dossier.sheets.tester import Test, Tester, at


def tests(site: Site) -> Iterator[Test]:
    for crossing in site.crossings:
        place = at(site, crossing)
        yield Test(Subject("lamps", f"Red lamps{place}"), partial(_lamps, crossing))
        yield Test(Subject("lamps", f"Bells{place}"), partial(_bells, crossing))
        if crossing.booms:
            yield Test(Subject("booms", f"Booms{place}"), partial(_booms, crossing))
        yield Test(Subject("detection", f"Counting points{place}"), partial(_points, crossing))
        yield Test(Subject("supply", f"Supply and hut{place}"), partial(_supply, crossing))


def _lamps(crossing: Crossing, tester: Tester) -> None:
    first = crossing.road_signals[0]
    tester.step(f"With the road open, take out both reds of {first}.")
    with (
        tester.fault("lamp_out", crossing, f"{first}.left"),
        tester.fault("lamp_out", crossing, f"{first}.right"),
    ):
        tester.step("Give close.")
        tester.command("close", crossing=crossing.name)
        tester.let_close(crossing)
    tester.step("Put both back. Acknowledge once the crossing is secured.")
    tester.await_secured(crossing)
    tester.acknowledge()
    for name in crossing.road_signals:
        for side in ("left", "right"):
            lamp = f"{name}.{side}"
            do = f"Take out the {side} red of {name}"
            tester.try_fault(do, "Put it back", "lamp_out", crossing, lamp)
    tester.release(crossing)


def _bells(crossing: Crossing, tester: Tester) -> None:
    tester.step("Disconnect the bells, then give close.")
    with tester.fault("bell_out", crossing):
        tester.command("close", crossing=crossing.name)
    tester.step("Connect them again while they should ring. Give release, then acknowledge.")
    tester.wait(1)
    tester.command("release", crossing=crossing.name)
    tester.await_open_road()
    tester.acknowledge()


def _booms(crossing: Crossing, tester: Tester) -> None:
    for name in crossing.booms:
        tester.try_fault(f"Put the crank into {name}", "Take it out", "crank", crossing, name)
        opening = f"Open the breakage contact of {name}"
        tester.try_fault(opening, "Close it", "boom_broken", crossing, name)
    first = crossing.booms[0]
    tester.step(f"Hold {first} upright, then give close.")
    with tester.fault("boom_stuck", crossing, first):
        tester.command("close", crossing=crossing.name)
        tester.let_close(crossing)
        tester.wait(2)
    tester.step("Let it fall. Acknowledge once every boom is down.")
    _await_booms_down(crossing, tester)
    tester.acknowledge()
    _wind_up(crossing, first, tester)
    tester.release(crossing)


def _wind_up(crossing: Crossing, boom: str, tester: Tester) -> None:
    def is_up() -> bool:
        return tester.shown(crossing.name, f"boom.{boom}") == "up"

    tester.step(f"Put the crank into {boom}.")
    with tester.fault("crank", crossing, boom):
        tester.step("Wind the boom up, at any pace, and fix it.")
        keys = {"do": "crank_up", "boom": boom, "fix": True, "crossing": crossing.name}
        tester.book(CrankEvent.model_validate({"at_s": tester.later(0.001), **keys}))
        tester.await_("the boom to rise", is_up, 4 * tester.patience_s)
    tester.step("Free it, and take the crank out. Acknowledge once it is down.")
    _await_booms_down(crossing, tester)
    tester.acknowledge()


def _await_booms_down(crossing: Crossing, tester: Tester) -> None:
    tester.await_(
        "the booms to fall",
        lambda: all(tester.shown(crossing.name, f"boom.{b}") == "down" for b in crossing.booms),
    )


def _points(crossing: Crossing, tester: Tester) -> None:
    for point in tester.site.points_of(crossing):
        # Two crossings may share a point, and the other must go on reading it.
        tester.step(f"Disconnect {point} from both channels{at(tester.site, crossing)}.")
        with tester.fault("sensor_dead", crossing, point):
            tester.let_close(crossing)
        tester.step("Connect it again.")
        tester.reset(after_movement=True)


def _supply(crossing: Crossing, tester: Tester) -> None:
    supply = crossing.supply
    for do, undo, fault, target in (
        ("Switch the mains off", "Switch it on", "mains_lost", None),
        ("Switch rectifier 1 off", "Switch it on", "rectifier_failed", "1"),
        ("Switch rectifier 2 off", "Switch it on", "rectifier_failed", "2"),
        (f"Lower the supply below {supply.low_v:g} V", "Restore it", "battery_low", None),
        (f"Lower it below {supply.exhausted_v:g} V", "Restore it", "battery_exhausted", None),
        (f"Warm the thermometer above {supply.warmest_c} °C", "Cool it", "hut_overheated", None),
        ("Open the hut's door", "Shut it", "door_open", None),
    ):
        tester.try_fault(do, undo, fault, crossing, target)
