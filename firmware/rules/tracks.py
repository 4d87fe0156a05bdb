"""Several running lines over one road. Each has its own rules, and its own account of trains."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.trains import BY_ORDER, NEXT_MOVE, Trains
from npr.firmware.rules.traffic import Traffic

if TYPE_CHECKING:
    from npr.firmware.rules.facts import Facts
    from npr.firmware.signals import Image


class Tracks:
    """It reads like one track's `Traffic`, and says of the road what is true of any track."""

    def __init__(self, crossing: Image, facts: Facts) -> None:
        self.coming = self.present = self.intruder = self.annulled = False
        self.entered = self.arrived = self.gone = False
        self.each: list[Traffic] = []
        for track in crossing["tracks"]:
            if self.each:
                facts.accounts.append(Trains())
            self.each.append(Traffic(track, facts, facts.accounts[-1]))

    @property
    def yet_to_come(self) -> bool:
        return any(each.yet_to_come for each in self.each)

    @property
    def on_road(self) -> bool:
        return any(each.on_road for each in self.each)

    def update(self) -> None:
        for each in self.each:
            each.update()
        for name in ("coming", "present", "intruder", "annulled", "entered", "arrived", "gone"):
            setattr(self, name, any(getattr(each, name) for each in self.each))
        # A `close_for_train` names no track, so each awaits its train. Once it has crossed on one,
        # the order stands only where a vehicle is near enough to come without striking in.
        if not all(each.trains.count(BY_ORDER) or each.trains.on_road for each in self.each):
            for each in self.each:
                if NEXT_MOVE in each.trains.expected and not each.struck_in:
                    each.trains.end(NEXT_MOVE)

    def look_on(self) -> None:
        for each in self.each:
            each.look_on()
