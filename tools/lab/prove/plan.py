"""Which groups of actions lie within the bounds, and what each begins from."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

from npr.tools.lab.prove.actions import Action
from npr.tools.lab.prove.explorer import Findings, Group, Task

_CROWD = 3  # actions


@dataclass(frozen=True)
class Bounds:
    events: int  # in all
    trains: int = 2
    commands: int = 3
    faults: int = 2


class Plan:
    """Groups come in order of their events, so all that one builds on is done before it."""

    def __init__(self, actions: list[Action], bounds: Bounds) -> None:
        self._actions, self._bounds = actions, bounds
        self._first_crossing = next(
            name for number in range(len(actions)) for name in self._crossings((number,))
        )
        self._found: dict[Group, Findings] = {}

    def groups(self, events: int) -> list[Group]:
        if not events:
            return [()]
        larger = {
            tuple(sorted((*group, number)))
            for group in self._found
            for number, action in enumerate(self._actions)
            if self._events(group) + action.events == events and self._may_follow(number, group)
        }
        return sorted(filter(self._within_bounds, larger))

    def task(self, group: Group) -> Task:
        beginnings = [
            (number, trail)
            for number in dict.fromkeys(group)
            if self._may_follow(number, others := _without(group, number))
            for trail in self._found[others].trails
        ]
        known: dict[bytes, int] = {}
        for size in reversed(range(len(group))):
            for smaller in sorted(set(combinations(group, size)) & self._found.keys()):
                known |= self._found[smaller].spare_at
        return Task(group, beginnings, known, self._bounds.events - self._events(group))

    def take(self, findings: list[Findings]) -> None:
        self._found |= {each.group: each for each in findings}

    def _may_follow(self, number: int, group: Group) -> bool:
        after = self._actions[number].after
        ready = not after or any(self._actions[each].name in after for each in group)
        return ready and group in self._found

    def _events(self, group: Group) -> int:
        return sum(self._actions[number].events for number in group)

    def _within_bounds(self, group: Group) -> bool:
        bounds, kinds = self._bounds, Counter(self._actions[number].kind for number in group)
        return (
            len(self._crossings(group)) <= 1
            and not self._is_spared(group)
            and kinds["train"] <= bounds.trains
            and kinds["command"] <= bounds.commands
            and kinds["fault"] <= bounds.faults
        )

    def _is_spared(self, group: Group) -> bool:
        """Of the largest groups, those that would double the time and show the least."""
        if len(group) < _CROWD or self._events(group) < self._bounds.events:
            return False
        actions = [self._actions[number] for number in group]
        trains = [each for each in actions if each.kind == "train"]
        others = {each.name for each in actions if each.kind != "train"} - {"close_for_train"}
        in_view = len(trains) > 1 and bool(others) and any(each.in_view for each in trains)
        return in_view or bool(self._crossings(group) - {self._first_crossing})

    def _crossings(self, group: Group) -> set[str]:
        parts = (part for number in group for part in self._actions[number].parts)
        return {name for part in parts if (name := getattr(part, "crossing", None))}


def _without(group: Group, number: int) -> Group:
    at = group.index(number)
    return group[:at] + group[at + 1 :]
