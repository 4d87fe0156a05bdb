"""One crossing's standing orders: what the station has accepted, and repeats until it is ended."""

from npr.firmware.link.messages import (
    CAUTIOUS,
    CLOSED_BY_STATION,
    EMERGENCY_OPEN,
    EXCLUSION,
    NEXT_TRAIN,
    TRAFFIC_REST,
    Order,
    Report,
)

# What restricts outlives a restart of the station, by these words in its record. What permits is
# left to the channels, which keep it while either of them runs.
_CLOSE, _NEXT_TRAIN = "close", "close_for_train"
_NO_OPENING = "no_emergency_open"
_ITS_ID = "id_"  # of that order, so that a channel can tell its repetition from another
_ENDED = {"no_traffic_rest": TRAFFIC_REST, "no_exclusion": EXCLUSION}
_NAMES = {CLOSED_BY_STATION: "close", TRAFFIC_REST: "traffic_rest", EXCLUSION: "exclusion"}


class Standing:
    def __init__(self, order: Order, words: list[str]) -> None:
        self.reset_id = 0  # one that the crossing has not confirmed yet
        self.ends_opening = _NO_OPENING in words  # until no channel has one, so the key works again
        self._order = order
        self._awaited_id = 0  # the last `close_for_train` that they confirmed, until it has ended
        if _CLOSE in words:
            self.switch(CLOSED_BY_STATION, on=True)
        for word, latch in _ENDED.items():
            if word in words:
                self.switch(latch, on=False)
        if _NEXT_TRAIN in words:
            ids = [word.removeprefix(_ITS_ID) for word in words if word.startswith(_ITS_ID)]
            known = ids and ids[0].isdecimal() and 0 < int(ids[0]) < 1 << 30
            order.next_train_id = int(ids[0]) if known else order.station_boot_id

    @property
    def words(self) -> list[str]:
        order = self._order
        words = [word for word, latch in _ENDED.items() if order.latches_off & latch]
        words += [_NO_OPENING] * self.ends_opening
        for_train = [_NEXT_TRAIN, f"{_ITS_ID}{order.next_train_id}"] if order.next_train_id else []
        return [_CLOSE] * bool(order.keep_closed) + for_train + words

    def switch(self, latch: int, *, on: bool) -> None:
        order = self._order
        order.latches_on = order.latches_on & ~latch | latch * on
        order.latches_off = order.latches_off & ~latch | latch * (not on)
        order.keep_closed = bool(order.latches_on & CLOSED_BY_STATION)

    def drop_reset(self) -> None:
        """Another command takes its place on the line. It forgets nothing, but its doubt holds."""
        self._order.latches_on |= CAUTIOUS * bool(self.reset_id)
        self.reset_id = 0

    def inherits(self, latch: int, serving: list[Report]) -> bool:
        """The channels keep it from before the station's restart."""
        spoken_of = (self._order.latches_on | self._order.latches_off) & latch
        return not spoken_of and any(each.latches & latch for each in serving)

    def bar_opening(self, *, barred: bool) -> None:
        order, off = self._order, barred or self.ends_opening
        order.latches_off = order.latches_off & ~EMERGENCY_OPEN | EMERGENCY_OPEN * off

    def update(self, serving: list[Report]) -> None:
        order = self._order
        self._follow_closing(serving)
        if {each.command_id for each in serving} == {self.reset_id}:
            self.reset_id = 0
        if serving and all(each.latches & CAUTIOUS for each in serving):
            order.latches_on &= ~CAUTIOUS
        if serving and not any(each.latches & EMERGENCY_OPEN for each in serving):
            self.ends_opening = False
        if self.inherits(CLOSED_BY_STATION, serving):
            self.switch(CLOSED_BY_STATION, on=True)

    def pending(self, serving: list[Report]) -> list[str]:
        """The commands whose latest word the crossing is not known to follow."""
        order = self._order
        wrong = 0 if serving else order.latches_on | order.latches_off
        for report in serving:
            wrong |= order.latches_on & ~report.latches | order.latches_off & report.latches
        names = [name for latch, name in _NAMES.items() if wrong & latch]
        names += ["emergency_open"] * self.ends_opening
        return names + [_NEXT_TRAIN] * bool(order.next_train_id) + ["reset"] * bool(self.reset_id)

    def _follow_closing(self, serving: list[Report]) -> None:
        """A `close_for_train` goes to each working channel that lacks it, until it has ended."""
        order = self._order
        kept_ids = [each.next_train_id for each in serving if each.demands & NEXT_TRAIN]
        # The channels may have one from before the station's restart.
        closing_id = order.next_train_id or self._awaited_id or max(kept_ids, default=0)
        # A channel of protocol version 1 confirms it once, and does not say that it still has it.
        confirmed = not order.next_train_id
        having = [
            each
            for each in serving
            if _last_closing_id(each) == closing_id or (confirmed and each.asked_id is None)
        ]
        # An opening hides the demand, and does not end it.
        waiting = any(each.demands & NEXT_TRAIN or each.latches & EMERGENCY_OPEN for each in having)
        if confirmed and having and not waiting:
            self._awaited_id = 0
        elif len(having) < len(serving):
            order.next_train_id = closing_id
        elif serving:
            order.next_train_id, self._awaited_id = 0, closing_id


def _last_closing_id(report: Report) -> int:
    """A channel of protocol version 1 tells only of its last command."""
    return report.command_id if report.asked_id is None else report.next_train_id
