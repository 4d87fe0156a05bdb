"""Tests of the wires to an outside interlocking: a broken one must fail to the safe side."""

from collections.abc import Iterator
from functools import partial

from npr.tools.files.site.cables import Cable, cables_of
from npr.tools.files.site.model import Signal, Site
from npr.tools.lab.dossier.figures import seconds
from npr.tools.lab.dossier.sheets.sheet import Subject
from npr.tools.lab.dossier.sheets.tester import LONGEST_WAIT_S, Test, Tester, at
from npr.tools.lab.dossier.sheets.trains import pass_through
from npr.tools.lab.verify.moves import Move, find_moves

_TO_DISAGREE_S = 10


def tests(site: Site) -> Iterator[Test]:
    moves = {move.signal.name: move for move in find_moves(site) if move.signal}
    for signal in site.signals if site.external else ():
        title = f"Broken wires from the interlocking, for signal {signal.name}"
        yield Test(Subject("contacts", title, moves[signal.name]), partial(_of_signal, signal))
    for cable in cables_of(site):
        title = f"Broken demand cables for {cable.direction} trains{at(site, cable.crossing)}"
        move = moves[cable.rules[0].signal]
        yield Test(Subject("contacts", title, move), partial(_of_cable, cable, move))


def _of_signal(signal: Signal, tester: Tester) -> None:
    timer_s = max((cable.hold_s for cable in cables_of(tester.site)), default=0)
    _break(tester, f"unset.{signal.name}", _TO_DISAGREE_S + timer_s)
    _break(tester, f"stop.{signal.name}")


def _of_cable(cable: Cable, move: Move, tester: Tester) -> None:
    """Only a passage can prove that a cable is whole again."""
    trains = tester.simulator.stage.scenario_trains
    for contact in (*map(cable.no_demand, "AB"), cable.timing):
        _break(tester, contact)
        pass_through(move, tester)
        tester.await_("the train to go", lambda: all(each.gone for each in trains), LONGEST_WAIT_S)
        tester.step("Acknowledge.")
        tester.acknowledge()


def _break(tester: Tester, contact: str, for_s: float = _TO_DISAGREE_S) -> None:
    crossings = tester.site.crossings
    tester.step(f"Break the wire of {contact}, and watch for at least {seconds(for_s)}.")
    with tester.fault("contact_broken", None, contact):
        tester.wait(for_s)
        tester.let_close(*filter(tester.warns, crossings))
    tester.step("Mend it. Acknowledge once the road is open.")
    tester.await_("the road to open", lambda: not any(map(tester.warns, crossings)), LONGEST_WAIT_S)
    tester.acknowledge()
