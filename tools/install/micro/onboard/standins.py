"""What `transitions` imports, and MicroPython lacks.

Each does only as much as npr's state machines need. To save heap, this one module answers to all
their names. Until `install` is called it shadows nothing.
"""

from __future__ import annotations

import sys
from collections import OrderedDict as OrderedDict
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

MODULES = ("collections", "functools", "inspect", "itertools", "logging", "six", "warnings")

string_types = str  # six has a tuple here, but MicroPython's isinstance takes no nested ones
deque = list  # only queued machines use theirs


class defaultdict(dict):  # type: ignore[type-arg]
    def __init__(self, factory: Callable[[], object]) -> None:
        super().__init__()
        self._factory = factory

    def __getitem__(self, key: object) -> object:
        return self.setdefault(key, self._factory())


def partial(function: Callable[..., Any], *first: object) -> Callable[..., Any]:
    return lambda *rest, **named: function(*(first + rest), **named)


def chain(*iterables: Iterable[object]) -> list[object]:
    return [item for iterable in iterables for item in iterable]


def ismethod(candidate: object) -> bool:
    return callable(candidate)


def _ignore(*arguments: object, **named: object) -> None:
    pass


def getLogger(name: str) -> object:
    return sys.modules[__name__]


NullHandler = addHandler = debug = info = warning = error = filterwarnings = _ignore


def install() -> None:
    import builtins

    builtins.DeprecationWarning = Exception  # type: ignore[misc, assignment]
    for name in MODULES:
        sys.modules[name] = sys.modules[__name__]
