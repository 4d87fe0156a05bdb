"""The route over the crossing, and its signal. The line is single, so there is one at a time."""

from collections.abc import Mapping

from npr.firmware.signals import Image


class Routes:
    def __init__(self, routes: list[Image]) -> None:
        self.all = routes
        self.serial = 0
        self._route: Image | None = None
        self._cancelled = False  # but its train is still in it
        self._entered = False  # the train has passed the signal
        self._has_cleared = self._at_start = self._at_end = False
        self._sections: Mapping[str, str] = {}

    @property
    def current(self) -> Image | None:
        return None if self._cancelled else self._route

    @property
    def train_in_route(self) -> str | None:
        """As a reason to refuse."""
        if self._route and self._entered:
            return f"a train is still in route {self._route['name']}"
        return None

    def set(self, name: str) -> str | None:
        """The reason to refuse, if any."""
        if self._route:
            return self.train_in_route or f"route {self._route['name']} is already set"
        self._route = next(route for route in self.all if route["name"] == name)
        self.serial = self.serial % 255 + 1
        return None

    def cancel(self, name: str | None) -> str | None:
        route = self.current
        if route is None or name not in (None, route["name"]):
            return f"route {name} is not set" if name else "no route is set"
        self._cancelled = True
        if not self._entered:
            self._end()
        return None

    def forget_train(self) -> None:
        """A reset vouches that a cancelled route is empty."""
        if self._cancelled:
            self._end()

    def update(self, sections: Mapping[str, str]) -> None:
        before, self._sections = self._sections, sections
        route = self._route
        if route is None:
            return
        first, last = route["path"][0], route["ends_after"]
        just_occupied = [
            name
            for name in (first, last)
            if (before[name], sections[name]) == ("clear", "occupied")
        ]
        self._at_start |= sections[first] == "occupied"
        # Under a signal that never cleared, it may be a train arriving from the other side.
        self._entered |= first in just_occupied and self._has_cleared
        self._entered |= last in just_occupied and self._at_start
        if self._entered and sections[last] == "occupied":
            self._at_end = True
        elif self._at_end and sections[last] == "clear":
            self._end()

    def signal_clears(self, route: Image, *, permitted: bool) -> bool:
        """Only while neither the route's own train nor another is in it."""
        empty = all(self._sections[name] == "clear" for name in route["path"])
        clears = permitted and empty and not self._entered
        self._has_cleared |= clears
        return clears

    def _end(self) -> None:
        self._route = None
        self._cancelled = self._entered = False
        self._has_cleared = self._at_start = self._at_end = False
