"""Tests of each signal's dependence on the crossings that it covers."""

from collections.abc import Iterator
from functools import partial

from npr.tools.files.scenario.model import Stop
from npr.tools.files.site.model import Signal, Site
from npr.tools.lab.dossier.sheets.driving import halt_km, needs_a_train, run_past, send, set_route
from npr.tools.lab.dossier.sheets.sheet import Subject
from npr.tools.lab.dossier.sheets.tester import Test, Tester, at
from npr.tools.lab.verify.moves import Move, find_moves

_TRIAL_S = 20  # enough to cause a fault and clear it


def tests(site: Site) -> Iterator[Test]:
    for move in find_moves(site):
        if move.signal:
            title = f"Signal {move.signal.name} returns to stop at {site.words.napaka}"
            yield Test(Subject("signal", title, move), partial(_put_back, move, move.signal))


def _put_back(move: Move, signal: Signal, tester: Tester) -> None:
    site = tester.site
    trials = len(site.covered_by(signal)) + site.external
    train, leaves_s = None, tester.later(tester.cycle_s + _TRIAL_S * trials)
    if needs_a_train(site, signal):
        tester.step(f"Stand a train before signal {signal.name}. It stays until it is told to go.")
        stays = Stop.model_construct(front_km=halt_km(move, signal), for_s=leaves_s - tester.now_s)
        train = send(tester, move, front_km=stays.front_km, standing=True, stops=(stays,))
        tester.wait(2)
    set_route(tester, signal)
    for crossing in site.covered_by(signal):
        if crossing.booms:
            do = f"Put the crank into {crossing.booms[0]}{at(site, crossing)}"
            tester.try_fault(do, "Take it out", "crank", crossing, crossing.booms[0])
        else:
            do = f"Lower the supply{at(site, crossing)} below {crossing.supply.exhausted_v:g} V"
            tester.try_fault(do, "Restore it", "battery_exhausted", crossing)
    if site.external:
        contact = f"may_clear.{signal.name}"
        tester.try_fault(f"Break the wire of {contact}", "Mend it", "contact_broken", None, contact)
    if train:
        tester.wait(max(0, leaves_s - tester.now_s))
        tester.step("Let the train go.", timed_from_its_effect=True)
        run_past(tester, move, train)
    else:
        tester.step(f"Cancel route {signal.name}.")
        tester.command("cancel_route", route=signal.name)
