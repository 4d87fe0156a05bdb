"""What every rule may look at, and what every rule is."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.detection.track import Section
from npr.firmware.link.messages import Order

if TYPE_CHECKING:
    from npr.firmware.clock import Clock
    from npr.firmware.detection.track import Track
    from npr.firmware.rules.exits import TrainsOut
    from npr.firmware.signals import Image

UP, DOWN, EITHER = 1, -1, 0
DIRECTIONS = {"up": UP, "down": DOWN}


class Scene:
    def __init__(self, image: Image, clock: Clock, track: Track) -> None:
        self.clock = clock
        self.track = track
        self.order = Order()
        self.station_heard = False
        self.latches = 0
        self.annulled = False  # a departing train is in an approach section, with no warning
        # A passage began, or ended with the train gone or backed out, in this round.
        self.train_arrived: int | None = None  # its direction
        self.train_gone = self.train_backed_out = False

        self.trains_out: dict[int, TrainsOut] = {}  # by direction, shared by its exit signals
        self.reported = [Section() for _ in image["reported_sections"]]
        names = [section["name"] for section in image["crossing"]["sections"]]
        self.counted = dict(zip(names, track.sections))
        self._sections = dict(zip(image["reported_sections"], self.reported))
        self._sections.update(self.counted)

    def hear(self, order: Order, *, heard: bool) -> None:
        self.station_heard = heard
        if order is not self.order:
            self.order = order
            for number, section in enumerate(self.reported):
                section.clear = not order.occupied >> number & 1

    def sections(self, names: list[str]) -> list[Section]:
        return [self._sections[name] for name in names]


def any_occupied(sections: list[Section]) -> bool:
    for section in sections:  # noqa: SIM110 - a generator costs ten times as much here
        if not section.clear:
            return True
    return False


class Rule:
    """Decides whether a train needs the road closed."""

    def update(self) -> bool:
        """Called once in each round of decisions. True demands the warning."""
        raise NotImplementedError

    def forget(self) -> None:
        """The track is vouched to be empty."""
        raise NotImplementedError

    def remembers(self) -> bool:
        """It knows something that neither a demand nor the counts show."""
        return False


class ExpectedTrain:
    """A train that was announced. Only its passage over the road, or a reset, takes it back."""

    def __init__(self, scene: Scene, direction: int) -> None:
        self.coming = False
        self.passing = False
        self._scene, self.direction = scene, direction

    def update(self) -> None:
        scene = self._scene
        if scene.train_arrived is not None and self.direction in (EITHER, scene.train_arrived):
            self.passing, self.coming = self.coming, False
        if scene.train_backed_out:
            self.coming = self.coming or self.passing
        if scene.train_gone or scene.train_backed_out:
            self.passing = False

    def forget(self) -> None:
        self.coming = self.passing = False
