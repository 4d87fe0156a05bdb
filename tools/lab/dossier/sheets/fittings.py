"""Tests of the optional equipment: exit booms, obstacle detector, driver's signals and junction."""

from collections.abc import Iterator
from functools import partial

from npr.tools.files.site.driver_signals import driver_signals_of
from npr.tools.files.site.model import Crossing, Site
from npr.tools.lab.dossier.sheets.channels import lose_both
from npr.tools.lab.dossier.sheets.driving import train_of
from npr.tools.lab.dossier.sheets.sheet import Subject
from npr.tools.lab.dossier.sheets.tester import Test, Tester, at
from npr.tools.lab.dossier.sheets.trains import pass_through
from npr.tools.lab.trial import lawful_moves
from npr.tools.lab.verify.moves import Move


def tests(site: Site) -> Iterator[Test]:
    moves = list(lawful_moves(site))
    for crossing in site.crossings:
        place = at(site, crossing)
        if crossing.exit_booms:
            yield Test(Subject("booms", f"Exit booms{place}"), partial(_exit_booms, crossing))
        if crossing.obstacle_detector:
            title = f"Obstacle detector{place}"
            yield Test(Subject("obstacle", title), partial(_obstacle, crossing))
        for signal in driver_signals_of(site, crossing):
            ways = [each for each in moves if each.direction == signal.direction]
            move = next(each for each in ways if signal.track in (None, *each.tracks))
            title = f"The driver's signal warns the {train_of(move)} of a failure{place}"
            script = partial(_unprotected, crossing, move)
            yield Test(Subject("driver_signals", title, move), script)
        if crossing.preempt:
            title = f"Contacts for the road junction{place}"
            yield Test(Subject("junction", title), partial(_junction, crossing, moves[:1]))


def _exit_booms(crossing: Crossing, tester: Tester) -> None:
    for boom in (crossing.entry_booms[-1], crossing.exit_booms[0]):
        kind = "exit" if boom in crossing.exit_booms else "entry"
        tester.step(f"Hold the {kind} boom {boom} upright, then give close.")
        with tester.fault("boom_stuck", crossing, boom):
            tester.command("close", crossing=crossing.name)
            tester.let_close(crossing)
        _secure(crossing, tester, "Let it fall.")
        tester.release(crossing)


def _obstacle(crossing: Crossing, tester: Tester) -> None:
    tester.step("With the road open, put an obstacle between the booms.")
    with tester.fault("obstacle", crossing):
        tester.step("Give close.")
        tester.command("close", crossing=crossing.name)
        tester.let_close(crossing)
    _secure(crossing, tester, "Take it away.")
    tester.step("With the booms down, switch the detector off.")
    with tester.fault("obstacle", crossing):
        tester.wait(crossing.raising_s)
    _secure(crossing, tester, "Switch it on.")
    tester.release(crossing)


def _secure(crossing: Crossing, tester: Tester, mend: str) -> None:
    tester.step(f"{mend} Acknowledge once the crossing is secured.")
    tester.await_secured(crossing)
    tester.acknowledge()


def _unprotected(crossing: Crossing, move: Move, tester: Tester) -> None:
    """The tests of the moves show each signal at protected."""
    if crossing.booms:
        fault, target = "boom_broken", crossing.booms[0]
        do, undo = f"Open the breakage contact of {target}", "Close the contact"
    else:
        fault, target = "battery_exhausted", None
        do, undo = f"Lower the supply below {crossing.supply.exhausted_v:g} V", "Restore the supply"
    tester.step(f"{do}.")
    with tester.fault(fault, crossing, target):
        pass_through(move, tester, " Its driver obeys the signal.", reopens=bool(crossing.booms))
    tester.step(f"{undo}, then acknowledge.")
    tester.await_open_road()
    tester.acknowledge()


def _junction(crossing: Crossing, moves: list[Move], tester: Tester) -> None:
    for move in moves:
        pass_through(move, tester)
    tester.step("Give close.")
    tester.command("close", crossing=crossing.name)
    tester.await_secured(crossing)
    tester.release(crossing)
    lose_both(crossing, tester)
