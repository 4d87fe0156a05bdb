"""A boom: held up by its magnet, raised by its motor, and lowered by gravity."""

from collections.abc import Callable

from npr.tools.lab.crossing.schedule import Schedule, Timer, to_us

_TIMES_SLOWER_BY_HAND = 3  # assumed


class Boom:
    def __init__(
        self, schedule: Schedule, lowering_s: float, raising_s: float, moved: Callable[[], None]
    ) -> None:
        self.state = "up"
        self.by_hand = False  # since it was last driven
        self._schedule, self._moved = schedule, moved
        self._travel_s = {"lowering": lowering_s, "raising": raising_s}
        self._arrival = Timer(schedule)
        self._lowered = 0.0  # 1 is down
        self._since_us = 0
        self._whole_way_s = 0.0  # at its present speed
        self._falls_back = False

    def drive(self, *, held: bool, free: bool) -> None:
        """A boom that is not free is jammed, or has its crank in, and stays where it is."""
        was_by_hand, self.by_hand, self._falls_back = self.by_hand, False, False
        end, motion = ("up", "raising") if held else ("down", "lowering")
        if not free:
            motion = "halted" if self.state not in ("up", "down") else self.state
        elif self.state == end:
            return
        if motion != self.state or was_by_hand:
            self._move(motion, self._travel_s.get(motion, 0))

    def crank(self, *, up: bool, fix: bool) -> None:
        """Wind it to an end. Once it is up, it is let go unless it is fixed there."""
        self.by_hand, self._falls_back = True, up and not fix
        end, motion = ("up", "raising") if up else ("down", "lowering")
        if self.state == end:
            self._stop(end)
        else:
            self._move(motion, self._travel_s[motion] * _TIMES_SLOWER_BY_HAND)

    def lowered(self) -> float:
        """How far, from 0 for upright to 1 for down."""
        self._catch_up()
        return self._lowered

    def _move(self, motion: str, whole_way_s: float) -> None:
        self._catch_up()
        self._arrival.cancel()
        if motion in self._travel_s:
            end, left = (
                ("up", self._lowered) if motion == "raising" else ("down", 1 - self._lowered)
            )
            self._arrival.start(to_us(left * whole_way_s), lambda: self._stop(end))
        self.state, self._whole_way_s = motion, whole_way_s
        self._moved()

    def _catch_up(self) -> None:
        if self.state in self._travel_s:
            part = (self._schedule.now_us - self._since_us) / to_us(self._whole_way_s)
            moved = part if self.state == "lowering" else -part
            self._lowered = min(1.0, max(0.0, self._lowered + moved))
        self._since_us = self._schedule.now_us

    def _stop(self, end: str) -> None:
        self.state, self._lowered, self._whole_way_s = end, float(end == "down"), 0.0
        self._moved()
        if self._falls_back:
            self._falls_back = False
            self._move("lowering", self._travel_s["lowering"])
