"""The way out: once nothing more happens, some repair and commands open the road."""

from collections.abc import Iterator

from npr.tools.files.scenario.model import CommandEvent, FaultEvent, PlateEvent
from npr.tools.lab.prove.actions import Action
from npr.tools.lab.prove.walker import Walker

_MODES = ("traffic_rest", "exclusion", "emergency_open")
_RESET = CommandEvent(do="reset", reason="the track is empty")


class Recovery:
    def __init__(self, walker: Walker) -> None:
        self.played: list[tuple[int, Action]] = []  # in the last attempt, with their times
        self._walker = walker
        self._recovered: set[bytes] = set()

    def reopens(self) -> bool:
        walker, self.played = self._walker, []
        met: list[bytes] = []
        for action in self._remedies():
            if self.is_open or (met and met[-1] in self._recovered):
                break
            at_ms = walker.now_ms + 1000
            walker.run_to(at_ms)
            self.played.append((at_ms, action))
            for rest in walker.rests(walker.play(action)):
                met.append(rest.key)
                if self.is_open or rest.key in self._recovered:
                    break
        reopened = self.is_open or bool(met and met[-1] in self._recovered)
        self._recovered.update(met if reopened else ())
        return reopened

    @property
    def is_open(self) -> bool:
        """For good, and not by a mode."""
        state = self._walker.simulator.trace.state
        closed = (value for (_, name), value in state.items() if name.startswith("red."))
        return not (any(closed) or any(state.get((c, mode)) for c, _ in state for mode in _MODES))

    def _remedies(self) -> Iterator[Action]:
        """What a technician and a dispatcher would try, in turn. Each looks at the site afresh."""
        site, simulator = self._walker.site, self._walker.simulator
        state = simulator.trace.state
        faults = [{"do": "fault", **each._asdict()} for each in simulator.world.faults()]
        if faults:
            parts = tuple(map(FaultEvent.model_validate, faults))
            yield Action("repair", "command", parts, repairs=True)
        for crossing in site.crossings:
            for mode in _MODES:
                if state.get((crossing.name, mode)):
                    yield _order(do=mode, crossing=crossing.name, on=False)
        yield _order(do="release")
        yield from self._reset()
        points = {point for each in site.crossings for point in site.points_of(each)}
        for point in sorted(points):
            yield Action("test_plate", "command", (PlateEvent(do="test_plate", point=point),))
        yield from (_order(do="close"), _order(do="release"), *self._reset())
        for train in simulator.world.railway.trains:
            if not train.gone and train.next_signal:
                yield _order(do="set_route", route=train.next_signal)
                yield from self._reset()

    def _reset(self) -> Iterator[Action]:
        if self._walker.simulator.world.route:
            yield _order(do="cancel_route")
        yield Action("reset", "command", (_RESET,))


def _order(**keys: object) -> Action:
    event = CommandEvent.model_validate(keys)
    return Action(event.do, "command", (event,))
