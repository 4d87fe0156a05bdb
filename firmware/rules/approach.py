"""The rule `approach`: a counted section that warns of trains by itself, with annulment."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.trains import DIRECTIONS, UP

if TYPE_CHECKING:
    from npr.firmware.rules.facts import Facts
    from npr.firmware.signals import Image

_BETWEEN_TRAINS_MS = 3000  # an axle that follows another by more than this may begin a train


class Approach:
    """An occupied section demands the warning, unless all of it is a train going away."""

    def __init__(self, settings: Image, crossing: Image, facts: Facts) -> None:
        self.direction = DIRECTIONS[settings["direction"]]
        self.section = facts.sections([settings["section"]])
        self._facts = facts
        self._annulment_ms: int = settings["annulment_ms"]
        self._run_ms: int = facts.layout["zones"][settings["direction"]]["fastest_ms"]
        (ends,) = [each for each in crossing["sections"] if each["name"] == settings["section"]]
        low, high = facts.track.tallies[ends["from"]].bit, facts.track.tallies[ends["to"]].bit
        self._ends, self._road_end = low | high, high if self.direction == UP else low

    @property
    def holds_departing(self) -> bool:
        trains = self._facts.trains
        annulled = any(section == self.section for section, _ in trains.annulments)
        return annulled and not trains.announced & self.section

    def annuls(self) -> bool:
        """Follow the section. True while what it holds needs no warning."""
        facts, trains, section = self._facts, self._facts.trains, self.section
        if not facts.occupied & section:
            if trains.annulments:
                trains.annulments = tuple([a for a in trains.annulments if a[0] != section])
            return False
        track, now_ms = facts.track, facts.clock.now_ms
        towards, away = track.counted_up, track.counted_down
        if self.direction != UP:
            towards, away = away, towards
        if towards & self._ends:
            trains.announced |= section
        if towards & self._ends & ~self._road_end:
            if trains.struck_ms is None or now_ms - trains.struck_ms > _BETWEEN_TRAINS_MS:
                trains.allow(now_ms + self._run_ms)
            trains.struck_ms = now_ms
        limits_ms = [limit_ms for each, limit_ms in trains.annulments if each == section]
        # The section reaches across the road, so a departing train enters it before crossing.
        if away & self._road_end and not limits_ms:
            limits_ms = [now_ms + self._annulment_ms]
            trains.annulments += ((section, limits_ms[0]),)
        if trains.announced & section or trains.no_annulment or not limits_ms:
            return False
        return not facts.clock.reached(limits_ms[0])
