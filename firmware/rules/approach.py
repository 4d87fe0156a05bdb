"""The rule `approach`: a counted section that warns of trains by itself, with annulment."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.trains import DIRECTIONS, UP

if TYPE_CHECKING:
    from npr.firmware.accounts.trains import Trains
    from npr.firmware.rules.facts import Facts
    from npr.firmware.signals import Image


class Counted:
    """A counted section on the way to the road."""

    def __init__(self, settings: Image, crossing: Image, facts: Facts, trains: Trains) -> None:
        self.direction = DIRECTIONS[settings["direction"]]
        self.section = facts.sections([settings["section"]])
        self._facts, self._trains = facts, trains
        (ends,) = [each for each in crossing["sections"] if each["name"] == settings["section"]]
        low, high = facts.track.tallies[ends["from"]].bit, facts.track.tallies[ends["to"]].bit
        self._ends, self._road_end = low | high, high if self.direction == UP else low
        self._run_ms: int = facts.layout["zones"][settings["direction"]]["fastest_ms"]

    def _count(self) -> tuple[int, int]:
        """Time a train that comes in. Gives the ends that counted towards the road, and away."""
        track, trains, now_ms = self._facts.track, self._trains, self._facts.clock.now_ms
        up, down = track.counted_up & self._ends, track.counted_down & self._ends
        towards, away = (up, down) if self.direction == UP else (down, up)
        if towards & ~self._road_end:
            trains.allow(now_ms + self._run_ms)  # any axle may be the first of another train
            trains.struck_ms = now_ms
        return towards, away


class Approach(Counted):
    """An occupied section demands the warning, unless all of it is a train going away."""

    def __init__(self, settings: Image, crossing: Image, facts: Facts, trains: Trains) -> None:
        super().__init__(settings, crossing, facts, trains)
        self._annulment_ms: int = settings["annulment_ms"]

    @property
    def holds_departing(self) -> bool:
        trains = self._trains
        annulled = any(section == self.section for section, _ in trains.annulments)
        return annulled and not trains.announced & self.section

    def annuls(self) -> bool:
        """Follow the section. True while what it holds needs no warning."""
        facts, trains, section = self._facts, self._trains, self.section
        if not facts.occupied & section:
            if trains.annulments:
                trains.annulments = tuple([a for a in trains.annulments if a[0] != section])
            return False
        towards, away = self._count()
        if towards:
            trains.announced |= section
        limits_ms = [limit_ms for each, limit_ms in trains.annulments if each == section]
        # The section reaches across the road, so a departing train enters it before crossing.
        if away & self._road_end and not limits_ms:
            limits_ms = [facts.clock.now_ms + self._annulment_ms]
            trains.annulments += ((section, limits_ms[0]),)
        if trains.announced & section or facts.trains.no_annulment or not limits_ms:
            return False
        return not facts.clock.reached(limits_ms[0])
