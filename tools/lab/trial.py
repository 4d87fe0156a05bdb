"""The last check of a site: a lawful train for each signal or approach, in virtual time."""

import logging
from collections.abc import Iterator

from npr.tools.design.check import Finding, check_site, check_workable
from npr.tools.design.check.report import warning
from npr.tools.files import shipped
from npr.tools.files.scenario.model import CommandEvent, Scenario, Train
from npr.tools.files.site.load import read_site
from npr.tools.files.site.model import Site
from npr.tools.files.site.rules import Approach
from npr.tools.lab.crossing.motion import RATE_M_S2
from npr.tools.lab.sim.outcome import Outcome
from npr.tools.lab.sim.simulator import Simulator
from npr.tools.lab.verify.moves import Move, find_moves

_TRAIN_AT_S = 1  # by then its route is set
_RUN_UP_KM = 0.04
_STEP_S = 5
_RELAY_PROOFS_S = 10
_LONGEST_S = 3600
_WATCH_IT = "put such a train in a scenario, and follow its timeline with npr sim"
_ALARM_FIXES = {
    "boom_up": "move the first passage point nearer the road, or start the warning sooner",
    "short_warning": "start the warning sooner, or lower the line speed",
}


def check_in_full(site: Site) -> list[Finding]:
    """All that `npr check` finds. Trains are tried only on a site that may be run."""
    findings = check_site(site)
    runnable = not any(finding.failed for finding in findings)
    return findings + check_workable(site) + (try_trains(site) if runnable else [])


def try_trains(site: Site) -> list[Finding]:
    """One finding for each train and each crossing."""
    return [finding for move in lawful_moves(site) for finding in _try(site, move)]


def warn_of_failed_trial(site: Site) -> None:
    """The site runs all the same. A shipped one is spared the wait, since the tests try it."""
    if any(site == read_site(name) for name in shipped.names("site")):
        return
    if failures := [finding for finding in try_trains(site) if finding.failed]:
        logging.getLogger(__name__).warning("npr: %s", warning(site.name, failures))


def lawful_moves(site: Site) -> Iterator[Move]:
    """Beside a track with a signal there may be one where only an approach announces trains."""
    moves = find_moves(site)
    yield from moves
    rules = [rule for crossing in site.crossings for rule in crossing.rules]
    for direction, move in {move.direction: move for move in moves}.items():
        served = {track for each in moves if each.direction == direction for track in each.tracks}
        bare = tuple(track for track in site.tracks if track not in served)
        if bare and any(isinstance(r, Approach) and r.direction == direction for r in rules):
            yield move._replace(signal=None, tracks=bare)


def _try(site: Site, move: Move) -> Iterator[Finding]:
    outcome, cut_short = _run(site, move)
    subject = f"Trial train {move}"
    for crossing in site.crossings:
        passages = [each for each in outcome.verdict.passages if each.crossing == crossing.name]
        if wrong := next(_troubles(outcome, crossing.name, cut_short=cut_short), None):
            yield Finding(crossing.name, "FAIL", subject, *wrong)
        elif passages and not cut_short:
            text = f"{passages[0].warning_s:.2f} s of warning, no alarm, and the road reopens"
            yield Finding(crossing.name, "pass", subject, text)
        else:
            text = "not tried to its end, as it stays at another signal or needs over an hour"
            yield Finding(crossing.name, "note", subject, text)


def _run(site: Site, move: Move) -> tuple[Outcome, bool]:
    """Until the train has gone and the roads have had time to open. True if it never went."""
    events = (CommandEvent(do="set_route", route=move.signal.name),) if move.signal else ()
    scenario = Scenario(site=site.name, duration_s=_LONGEST_S, event=events)
    trains = (lawful_train(move, _TRAIN_AT_S, site.line_speed_kmh),)
    scenario = scenario.model_copy(update={"trains": trains})
    simulator = Simulator(site)
    simulator.stage.book(scenario)
    simulator.run_for(_TRAIN_AT_S + _STEP_S)
    (train,) = simulator.stage.scenario_trains
    patience_s = 2 * max(each.secured_s for each in site.crossings) + max(
        (rule.hold_s or 0 for each in site.crossings for rule in each.signal_rules), default=0
    )
    waited_s = 0
    while not train.gone and waited_s <= patience_s and simulator.trace.now_s < _LONGEST_S:
        simulator.run_for(_STEP_S)
        waited_s += _STEP_S * train.waits_at_signal
    opening_s = max(each.release_delay_s + each.raising_s for each in site.crossings)
    simulator.run_for(opening_s + _RELAY_PROOFS_S)
    scenario = scenario.model_copy(update={"duration_s": simulator.trace.now_s})
    return simulator.conclude(scenario), not train.gone


def lawful_train(move: Move, at_s: float, speed_kmh: float) -> Train:
    """It starts before all detection, even where that is below km 0, which a file cannot say."""
    train = move._replace(first_km=1, signal=None).train(at_s, speed_kmh)
    braking_km = (speed_kmh / 3.6) ** 2 / (2 * RATE_M_S2) / 1000
    lowest_km = min(0, move.signal.km - braking_km) if move.signal else 0
    front_km = move.start_km(speed_kmh) or round(lowest_km - _RUN_UP_KM, 4)
    return train.model_copy(update={"front_km": front_km})


def _troubles(outcome: Outcome, crossing: str, *, cut_short: bool) -> Iterator[tuple[str, str]]:
    """What went wrong and its fix, the most telling first."""
    here = [change for change in outcome.changes if change.crossing in (crossing, None)]
    for time_s, _, name, value in here:
        if name == "alarm" and isinstance(value, dict) and value["on"]:
            fix = _ALARM_FIXES.get(value["code"], _WATCH_IT)
            yield f"it raises {value['severity']} at {time_s:.2f} s. {value['cause']}", fix
    for finding in outcome.verdict.findings:
        if finding.crossing in (crossing, None):
            yield f"it breaks {finding.rule} at {finding.time_s:.2f} s: {finding.text}", _WATCH_IT
    at_the_end = {change.name: change.value for change in here}
    if not cut_short and any(lit for name, lit in at_the_end.items() if name.startswith("red.")):
        fix = "see that the train clears every section, and passes a point of passage.points"
        yield "the road does not reopen after it", fix
    if at_the_end["route"] != "none" and all(change.value != "proceed" for change in here):
        yield "its signal never clears", _WATCH_IT
