"""Brings channels that started cold into service, by the commands that an operator would give."""

from collections.abc import Callable

from npr.firmware.commands import RESET_AFTER_AXLE_MS
from npr.firmware.station.crossing_view import MODES
from npr.firmware.station.dispatch import Command
from npr.tools.files.scenario.model import CommandEvent, FaultEvent, Playable, Train
from npr.tools.files.site.cables import Cable
from npr.tools.files.site.model import Crossing, Signal, Site
from npr.tools.files.site.rules import HeldExit, SignalRule
from npr.tools.lab.bench.leftovers import PROOF_S, Leftovers, longest_memory_s
from npr.tools.lab.crossing.train import RunningTrain
from npr.tools.lab.trace.trace import Trace
from npr.tools.service.station.snapshot import Snapshot

PATIENCE_S = 15.0  # beyond the time that a step should take
_RETRY_S = 0.5
_TRAIN_M = 10
_RUN_UP_M = 5


class NotInService(Exception):
    """Its text says which step failed."""


class Operator:
    def __init__(
        self,
        site: Site,
        trace: Trace,
        *,
        ask: Callable[[Command], str | None],
        wait: Callable[[float, Callable[[], bool]], bool],
        send: Callable[[Train], RunningTrain],
        look: Callable[[], Snapshot | None] = lambda: None,
        play: Callable[[Playable], None] = lambda _: None,
    ) -> None:
        """`ask` returns a refusal. `wait(limit_s, condition)` says whether the condition came."""
        self._site, self._state = site, trace.state
        self._ask, self._wait, self._send = ask, wait, send
        self._look, self._play = look, play
        self._memory_s = longest_memory_s(site)

    def put_in_service(self) -> None:
        self._expect(PATIENCE_S, self._any_alive, "no heartbeat came from the channels")
        self._prove_detectors()
        # A reset is refused for a while after anything has moved, and while a train may be coming.
        reset = Command("reset", by="bench", reason="the simulated track is empty")
        self._insist(reset, max(RESET_AFTER_AXLE_MS / 1000, self._memory_s))
        self._insist(Command("release", by="bench"))
        for crossing in self._site.crossings:
            for mode in MODES:
                if self._state.get((crossing.name, mode)):
                    self._insist(Command(mode, crossing=crossing.name, on=False, by="bench"))
        if self._leftovers().need_closing:
            self._close_once()
        self._outlast_watch()  # a reset does not end it, and it may hold the road closed
        self._acknowledge()
        for crossing in self._site.crossings:
            if self._state[crossing.name, "cautious"] and (signal := self._way_in(crossing)):
                self._prove(crossing, signal)
        self._outlast_watch()  # or a train that a test sends past a signal would count as invited

    def _leftovers(self) -> Leftovers:
        return Leftovers(self._site, self._look())

    def _prove_detectors(self) -> None:
        # A channel that stays silent is named by the step that then fails.
        self._wait(PATIENCE_S, lambda: self._leftovers().all_told)
        for proof in self._leftovers().proofs():
            self._play(proof)
            self._wait(PROOF_S, lambda: False)
        for cable in self._leftovers().cables():
            self._prove_cable(cable)

    def _prove_cable(self, cable: Cable) -> None:
        """A shunt and a route make the interlocking demand, until its timer has run out."""
        rule, lasts_s = cable.rules[0], cable.hold_s + 2 * PROOF_S
        shunt = FaultEvent(
            do="fault", fault="section_stuck_occupied", target=rule.section, for_s=lasts_s
        )
        self._play(shunt)
        self._play(CommandEvent(do="set_route", route=rule.signal))
        self._wait(cable.hold_s + PROOF_S, lambda: False)
        self._play(CommandEvent(do="cancel_route"))
        self._wait(2 * PROOF_S, lambda: False)

    def _outlast_watch(self) -> None:
        failure = "the watch for a train that may overrun its signal did not end"
        self._expect(self._memory_s + PATIENCE_S, lambda: not self._leftovers().watching, failure)

    def _close_once(self) -> None:
        self._insist(Command("close", by="bench"))
        crossings = self._site.crossings
        self._wait(
            max(each.secured_s for each in crossings) + PATIENCE_S,
            lambda: all(self._state[each.name, "secured"] for each in crossings),
        )
        self._insist(Command("release", by="bench"))

    def _any_alive(self) -> bool:
        return all(
            self._state[crossing.name, "alive.A"] or self._state[crossing.name, "alive.B"]
            for crossing in self._site.crossings
        )

    def _is_open(self, crossing: Crossing) -> bool:
        state, name = self._state, crossing.name
        return state[name, "status"] == "ok" and not state[name, "warning"]

    def _all_open(self) -> bool:
        return all(map(self._is_open, self._site.crossings))

    def _insist(self, command: Command, refused_for_s: float = 0) -> None:
        for _ in range(round((refused_for_s + PATIENCE_S) / _RETRY_S)):
            if (refusal := self._ask(command)) is None:
                return
            self._wait(_RETRY_S, lambda: False)
        raise NotInService(f"{command.do} was refused: {refusal}")

    def _acknowledge(self) -> None:
        """Faults go one by one, as the booms rise and the channels find each other."""
        opening_s = max(each.release_delay_s + each.raising_s for each in self._site.crossings)
        for _ in range(round((opening_s + PATIENCE_S) / _RETRY_S)):
            self._ask(Command("acknowledge", by="bench", reason="started"))
            if self._wait(_RETRY_S, self._all_open):
                return
        raise NotInService("a fault stayed after the reset")

    def _way_in(self, crossing: Crossing) -> Signal | None:
        """A signal that would clear over the open road. Without one, caution changes nothing."""
        for rule in crossing.rules:
            if isinstance(rule, SignalRule) and not isinstance(rule, HeldExit):
                return self._site.signal(rule.signal)
        return None

    def _prove(self, crossing: Crossing, signal: Signal) -> None:
        """After a reset the first route closes the road early, until a train has used it."""
        site = self._site
        if site.external:
            self._play(CommandEvent(do="set_route", route=signal.name))
        else:
            self._insist(Command("set_route", signal.name, by="bench"))
        kms = [point.km for point in site.points]
        kms += [km for section in site.sections for km in site.span_km(section)]
        sign = 1 if signal.direction == "up" else -1
        start_km = signal.km if signal.track else sign * min(sign * km for km in [*kms, signal.km])
        self._expect(
            crossing.secured_s + PATIENCE_S,
            lambda: self._state[None, f"signal.{signal.name}"] == "proceed",
            f"signal {signal.name} did not clear",
        )
        train = Train(
            front_km=start_km - sign * _RUN_UP_M / 1000, direction=signal.direction,
            speed_kmh=site.line_speed_kmh, length_m=_TRAIN_M, axles=2, track=signal.track,
        )  # fmt: skip
        running = self._send(train)
        run_s = (max(*kms, start_km) - min(*kms, start_km)) * 3600 / site.line_speed_kmh
        self._expect(
            run_s + crossing.release_delay_s + crossing.raising_s + PATIENCE_S,
            lambda: self._is_open(crossing) and not self._state[crossing.name, "cautious"],
            "the road did not reopen, free of faults, after a first train",
        )
        self._let_relays_be_proved(crossing)
        self._expect(run_s + PATIENCE_S, lambda: running.gone, "the first train did not leave")
        self._expect(PATIENCE_S, self._all_open, "a fault showed after a first train")

    def _let_relays_be_proved(self, crossing: Crossing) -> None:
        """After a passage each channel drops its relay once, which a test should not meet."""
        dropped: set[str] = set()

        def proved() -> bool:
            down = {name for name in "AB" if not self._state[crossing.name, f"alive.{name}"]}
            dropped.update(down)
            return len(dropped) == 2 and not down

        self._expect(PATIENCE_S, proved, "the channels did not prove their watchdog relays")

    def _expect(self, limit_s: float, condition: Callable[[], bool], failure: str) -> None:
        if not self._wait(limit_s, condition):
            raise NotInService(failure)
