"""The whole site, for the commands whose answer depends on more than their own crossing."""

from npr.firmware.clock import Clock, OffDelay, OnDelay
from npr.firmware.commands import TRAIN_UNDER_WAY
from npr.firmware.layout import layout_of
from npr.firmware.link.messages import EMERGENCY_OPEN
from npr.firmware.station.crossing_view import CrossingView
from npr.firmware.station.interlocking import Interlocking
from npr.firmware.station.routes import Routes

_SKEW_MS = 1500  # longer than a line can hold anything back unnoticed


class Line:
    def __init__(
        self,
        crossings: list[CrossingView],
        routes: Routes,
        interlocking: Interlocking | None,
        clock: Clock,
    ) -> None:
        self.crossings, self.routes, self.interlocking = crossings, routes, interlocking
        self._clock = clock
        self.watch_forgotten = False  # by the channels, while a train may be unable to stop
        self._was_under_way = False
        self._arrived_by_ms = clock.now_ms
        layouts = [layout_of(crossing.image) for crossing in crossings]
        runs_ms = [zone["fastest_ms"] for each in layouts for zone in each["zones"].values()]
        self._longest_ms: int = max(runs_ms + [each["stopping_ms"] for each in layouts])
        self._may_overrun = OffDelay(clock, max(each["stopping_ms"] for each in layouts))
        # By crossing: a train that only another crossing, or a channel out of service, has seen.
        self._elsewhere = {each.name: OffDelay(clock, self._longest_ms) for each in crossings}
        self._seen_elsewhere: list[str] = []
        self._half_open = [OnDelay(clock, _SKEW_MS) for _ in crossings]

    def train_under_way(self, targets: list[CrossingView]) -> bool:
        """By the station's own knowledge, which has to stand in for a crossing that cannot see."""
        blind = any(each.cannot_see for each in targets)
        lately = blind and not self._clock.reached(self._arrived_by_ms)
        lately |= any(
            each.may_have_missed and each.name in self._seen_elsewhere for each in targets
        )
        return lately or self._let_in_wrongly or self.routes.train_under_way(to_last_road=blind)

    @property
    def _let_in_wrongly(self) -> bool:
        return bool(self.interlocking and self.interlocking.may_have_let_in)

    def update(self) -> None:
        witnesses = [
            crossing if each.serving else None
            for crossing in self.crossings
            for each in crossing.channels
            if each.report and each.report.opening_refusal == TRAIN_UNDER_WAY
        ]
        self._seen_elsewhere = [
            crossing.name
            for crossing in self.crossings
            if self._elsewhere[crossing.name](any(each is not crossing for each in witnesses))
        ]
        under_way = bool(witnesses)
        if under_way or self._was_under_way:
            self._arrived_by_ms = self._clock.now_ms + self._longest_ms
        self._was_under_way = under_way
        # Only a traffic rest or an exclusion could hide such a train, once a reset is accepted.
        resting = [each for each in self.crossings if {"traffic_rest", "exclusion"} & {*each.modes}]
        lately = self._may_overrun(any(said.permit for each in resting for said in each.serving))
        forgotten = any(each.has_forgotten for each in resting)
        self.watch_forgotten = lately and (forgotten or self.watch_forgotten)
        for crossing, half_open in zip(self.crossings, self._half_open, strict=True):
            # An opening that only one channel has would act if the other died.
            if half_open(crossing.latched(EMERGENCY_OPEN) and not crossing.is_in("emergency_open")):
                crossing.standing.ends_opening = True
            # Such a crossing would obey its key switch, or stay open, ahead of a train.
            barred = crossing.cannot_see and self.train_under_way([crossing])
            crossing.standing.bar_opening(barred=barred or self._let_in_wrongly)
