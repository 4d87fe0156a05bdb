"""The junction's own controller: a fixed cycle, which `preempt` interrupts to clear the track."""

AMBER_S = 3
ALL_RED_S = 2
# The routes that have green in each stage. Northbound cars come off the crossing.
SIDE, MAIN, CLEARING = ("north", "south"), ("east", "west"), ("north",)
GREEN_S = {SIDE: 30, MAIN: 50}


class Junction:
    def __init__(self):
        self._green, self._since_s = SIDE, 0
        self._next = None  # while it changes stage
        self._cleared = False

    def aspects(self, now_s, *, preempt, booms_down):
        """By route, in SUMO's letters. One that is left out has red."""
        # Until every boom is down, a car may still be between them.
        self._cleared = preempt and (self._cleared or booms_down)
        if self._next is None and (wanted := self._wanted(now_s, preempt)) != self._green:
            self._next, self._since_s = wanted, now_s
        if self._next and now_s - self._since_s >= AMBER_S + ALL_RED_S:
            # No green has been shown yet, so a call that came meanwhile is served at once.
            called = preempt and not self._cleared
            self._green = CLEARING if called else self._next
            self._next, self._since_s = None, now_s
        if self._next is None:
            return dict.fromkeys(self._green, "G")
        ending = "y" if now_s - self._since_s < AMBER_S else "r"
        return {route: "G" if route in self._next else ending for route in self._green}

    def _wanted(self, now_s, preempt):
        if preempt:
            return MAIN if self._cleared else CLEARING
        if now_s - self._since_s < GREEN_S.get(self._green, 0):
            return self._green
        return MAIN if self._green == SIDE else SIDE
