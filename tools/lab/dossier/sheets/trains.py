"""Tests with a train: every move that the site allows, and a train that overstays its annulment."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice

from npr.tools.design.calculation import figure
from npr.tools.files.scenario.model import Stop
from npr.tools.files.site.layout import stoppable_m_s
from npr.tools.files.site.lines import each_line
from npr.tools.files.site.model import Crossing, Siding, Signal, Site
from npr.tools.files.site.rules import Approach, CountedEntry, RunningEntry
from npr.tools.lab.dossier.sheets.driving import (
    halt_km,
    needs_a_train,
    run_past,
    send,
    set_route,
    train_of,
    train_size,
)
from npr.tools.lab.dossier.sheets.sheet import Subject
from npr.tools.lab.dossier.sheets.tester import LONGEST_WAIT_S, Test, Tester, at
from npr.tools.lab.trial import lawful_moves
from npr.tools.lab.verify.moves import Move

_SIDING_KMH = 20
_UNSIGNALLED_KMH = 40
_BEFORE_SWITCH_KM = 0.02
_OVERSTAY_S = 5


def tests(site: Site) -> Iterator[Test]:
    moves = list(lawful_moves(site))
    for each in moves:
        yield from _moves_of(site, each)
    announced = {rule.direction for crossing in site.crossings for rule in _approaches(crossing)}
    for direction in ("up", "down"):
        move = next((each for each in moves if each.direction == direction), None)
        if move and move.signal and direction not in announced:
            title = f"{_named(move)} past signal {move.signal.name} at stop, by order"
            yield Test(Subject("move", title, move), partial(_without_signal, move))
    for line in each_line(site):
        own = [each for each in moves if not each.on_own_line or each.tracks == line.tracks]
        for crossing in line.crossings:
            yield from islice(_overstays(line, crossing, own), 1)


def pass_through(
    move: Move,
    tester: Tester,
    then: str = "",
    stops: tuple[Stop, ...] = (),
    *,
    reopens: bool = True,
) -> None:
    signal, speed = move.signal, f"{tester.site.line_speed_kmh:g} km/h"
    if signal and needs_a_train(tester.site, signal):
        tester.step(f"Stand a train before signal {signal.name}.")
        train = send(tester, move, front_km=halt_km(move, signal), standing=True, stops=stops)
        tester.wait(2)
        tester.step(f"Set route {signal.name}. The train leaves when the signal clears.{then}")
        tester.command("set_route", route=signal.name)
    else:
        if signal:
            set_route(tester, signal)
        tester.step(f"Run the {train_of(move)} at {speed}.{then}", timed_from_its_effect=True)
        train = send(tester, move, stops=stops)
    run_past(tester, move, train, reopens=reopens)


def _moves_of(site: Site, move: Move) -> Iterator[Test]:
    signal = move.signal
    title = f"{_named(move)}" + (f" on route {signal.name}" if signal else "")
    yield Test(Subject("move", title, move), partial(pass_through, move))
    rules = [rule for crossing in site.crossings for rule in crossing.signal_rules]
    entries = [rule.signal for rule in rules if isinstance(rule, CountedEntry | RunningEntry)]
    if signal and signal.name in entries:
        title = f"{_named(move)} held at signal {signal.name}, with the route set later"
        yield Test(Subject("move", title, move), partial(_held, move, signal))
        for siding in site.sidings:
            if siding.direction == move.direction and _room_m(siding, signal, move) > 0:
                title = f"Train out of siding {siding.name} on route {signal.name}"
                yield Test(Subject("move", title, move), partial(_out_of, siding, move, signal))


def _held(move: Move, signal: Signal, tester: Tester) -> None:
    text = f"With no route set, run the {train_of(move)} until it stands at signal {signal.name}."
    tester.step(text, timed_from_its_effect=True)
    train = send(tester, move)
    tester.await_("the train to halt", lambda: train.waits_at_signal, LONGEST_WAIT_S)
    tester.step(f"Set route {signal.name}. The train leaves when the signal clears.")
    tester.command("set_route", route=signal.name)
    run_past(tester, move, train)


def _out_of(siding: Siding, move: Move, signal: Signal, tester: Tester) -> None:
    stoppable_kmh = math.floor(3.6 * stoppable_m_s(_room_m(siding, signal, move)))
    speed_kmh = max(1, min(_SIDING_KMH, stoppable_kmh, tester.site.line_speed_kmh))
    set_route(tester, signal)
    text = f"Run a train out of siding {siding.name} at {speed_kmh:g} km/h. It obeys the signal."
    tester.step(text, timed_from_its_effect=True)
    front_km = siding.joins_km - move.sign * _BEFORE_SWITCH_KM
    run_past(tester, move, send(tester, move, speed_kmh, front_km=front_km, track=siding.name))


def _without_signal(move: Move, tester: Tester) -> None:
    speed_kmh = min(_UNSIGNALLED_KMH, tester.site.line_speed_kmh)
    tester.step("With no route set, give close_for_train.")
    tester.command("close_for_train")
    tester.await_secured(*tester.site.crossings)
    text = f"Run the {train_of(move)} at {speed_kmh:g} km/h, past the signal at stop."
    tester.step(text, timed_from_its_effect=True)
    run_past(tester, move, send(tester, move, speed_kmh, obeys_signals=False))


def _overstays(site: Site, crossing: Crossing, moves: list[Move]) -> Iterator[Test]:
    """First where the standing train keeps no other road closed, from the nearest signal."""

    def hindrances(move: Move) -> tuple[int, float]:
        roads_ahead = sum((other.km - crossing.km) * move.sign > 0 for other in site.crossings)
        return roads_ahead, abs(move.signal.km - crossing.km) if move.signal else 0

    for move in sorted(moves, key=hindrances):
        for rule in _approaches(crossing):
            stop_km = _stop_inside_km(site, crossing, rule, move)
            if rule.direction != move.direction and stop_km:
                title = f"Annulment limit of section {rule.section}{at(site, crossing)}"
                script = partial(_overstay, move, rule, stop_km)
                yield Test(Subject("annulment", title, move), script)


def _overstay(move: Move, rule: Approach, stop_km: float, tester: Tester) -> None:
    stop = Stop.model_construct(front_km=stop_km, for_s=rule.annulment_s + _OVERSTAY_S)
    then = (
        f" Stop it wholly inside {rule.section} for {figure(stop.for_s)} s, with its front at km "
        f"{stop_km:.3f}. Time the limit from when {rule.section} becomes occupied."
    )
    pass_through(move, tester, then, (stop,))


def _approaches(crossing: Crossing) -> list[Approach]:
    return [rule for rule in crossing.rules if isinstance(rule, Approach)]


def _stop_inside_km(site: Site, crossing: Crossing, rule: Approach, move: Move) -> float | None:
    """Midway between the road and the section's far end. None if the train does not fit."""
    far_km = site.span_km(site.section(rule.section))[move.direction == "up"]
    length_km = train_size(site)["length_m"] / 1000
    if (far_km - crossing.km) * move.sign < 2 * length_km:
        return None
    return round((crossing.km + far_km + move.sign * length_km) / 2, 3)


def _room_m(siding: Siding, signal: Signal, move: Move) -> float:
    return (signal.km - siding.joins_km) * move.sign * 1000


def _named(move: Move) -> str:
    """For the start of a title."""
    text = train_of(move)
    return text[0].upper() + text[1:]
