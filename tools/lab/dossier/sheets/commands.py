"""Tests of the dispatcher's commands, and of the key switch."""

from collections.abc import Iterator
from functools import partial

from npr.tools.files.site.model import Crossing, Site
from npr.tools.files.site.rules import EmergencyOpen, LineSignal
from npr.tools.lab.dossier.sheets.driving import needs_a_train, set_route
from npr.tools.lab.dossier.sheets.sheet import Subject
from npr.tools.lab.dossier.sheets.tester import Test, Tester, at


def tests(site: Site) -> Iterator[Test]:
    for crossing in site.crossings:
        title = f"Closing from the station and by the key switch{at(site, crossing)}"
        yield Test(Subject("closing", title), partial(_close, crossing))
    if any(
        each.has_rule(mode) for each in site.crossings for mode in ("traffic_rest", "exclusion")
    ):
        yield Test(Subject("modes", "Traffic rest and exclusion"), _rest_and_exclude)
    for crossing in site.crossings:
        for rule in crossing.rules:
            if isinstance(rule, EmergencyOpen):
                title = f"Emergency opening{at(site, crossing)}"
                yield Test(Subject("modes", title), partial(_open_in_emergency, crossing, rule))


def _close(crossing: Crossing, tester: Tester) -> None:
    for close, closing, release, releasing in (
        ("close", "Give close.", "release", "Give release."),
        ("local_close", "Turn the key switch to close.", "local_release", "Turn it back."),
    ):
        tester.step(closing)
        tester.command(close, crossing=crossing.name)
        tester.await_secured(crossing)
        tester.step(releasing)
        tester.command(release, crossing=crossing.name)
        tester.await_open_road()


def _rest_and_exclude(tester: Tester) -> None:
    site = tester.site
    rules = [rule for crossing in site.crossings for rule in crossing.signal_rules]
    signals = [site.signal(rule.signal) for rule in rules if isinstance(rule, LineSignal)]
    if signal := next((each for each in signals if not needs_a_train(site, each)), None):
        set_route(tester, signal)
    modes: list[tuple[str, Crossing | None]] = [
        ("exclusion", crossing) for crossing in site.crossings if crossing.has_rule("exclusion")
    ]
    if any(crossing.has_rule("traffic_rest") for crossing in site.crossings):
        modes.insert(0, ("traffic_rest", None))
    for mode, crossing in modes:
        for word, on in (("on", True), ("off", False)):
            tester.step(f"Switch {mode}{at(site, crossing) if crossing else ''} {word}.")
            tester.command(mode, crossing=crossing and crossing.name, on=on)
            tester.wait(2)


def _open_in_emergency(crossing: Crossing, rule: EmergencyOpen, tester: Tester) -> None:
    point = crossing.passage.points[0]
    tester.step(f"Disconnect counting point {point} from both channels{at(tester.site, crossing)}.")
    with tester.fault("sensor_dead", crossing, point):
        tester.let_close(crossing)
        tester.wait(2)
        tester.step("Give emergency_open, and leave it on until it ends by itself.")
        tester.command("emergency_open", crossing=crossing.name)
        tester.await_(
            "the opening to end",
            lambda: not tester.shown(crossing.name, "emergency_open"),
            rule.limit_s + tester.patience_s,
        )
        tester.let_close(crossing)
        if rule.key_switch:
            tester.step("Turn the key switch to emergency opening.")
            tester.command("local_emergency_open", crossing=crossing.name)
            tester.await_open_road(crossing)
            tester.step("Turn it back.")
            tester.command("local_release", crossing=crossing.name)
            tester.let_close(crossing)
    tester.step(f"Connect {point} again.")
    tester.reset(after_movement=True)
