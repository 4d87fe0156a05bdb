"""The states in a site's trace, and the values that each can take."""

from npr.firmware.station.crossing_view import MODES, SECTION_STATES
from npr.firmware.station.remedies import STATUSES
from npr.tools.files.scenario.faults import contact_names
from npr.tools.files.site.driver_signals import driver_signals_of
from npr.tools.files.site.model import Site

Key = tuple[str | None, str]  # crossing, name
Values = tuple[bool | str, ...]

_EITHER = (False, True)
_ASPECTS = ("dark", "protected", "unprotected")
_BOOM = ("up", "lowering", "down", "raising", "halted")


def trace_states(site: Site) -> dict[Key, Values]:
    states: dict[Key, Values] = {}
    for crossing in site.crossings:
        flags = [
            f"red.{name}.{side}" for name in crossing.road_signals for side in ("left", "right")
        ]
        flags += ["white", "bell", "boom_lights", "road_occupied", "alive.A", "alive.B"]
        flags += ["train_near", "powered", "key_close", "warning", "secured", "cautious"]
        flags += [mode for mode in MODES if crossing.has_rule(mode)]
        flags += ["another_train"] * crossing.another_train
        flags += ["preempt", "booms_down", "train_on_road"] * bool(crossing.preempt)
        states |= {
            (crossing.name, each.name): _ASPECTS for each in driver_signals_of(site, crossing)
        }
        states |= {(crossing.name, flag): _EITHER for flag in flags}
        states |= {(crossing.name, f"boom.{boom}"): _BOOM for boom in crossing.booms}
        states[crossing.name, "status"] = STATUSES
    states |= {(None, f"axles.{point.name}"): _EITHER for point in site.points}
    states |= {(None, f"signal.{signal.name}"): ("stop", "proceed") for signal in site.signals}
    states |= {(None, f"section.{section.name}"): SECTION_STATES for section in site.sections}
    states[None, "route"] = ("none", *(signal.name for signal in site.signals))
    states[None, "alive.station"] = _EITHER  # where the rig has that relay
    if site.external:
        states[None, "interlocking.route"] = states[None, "route"]
        states |= {(None, f"contact.{name}"): _EITHER for name in contact_names(site)}
    if site.block_departure:
        states[None, "departure_free"] = _EITHER
        states[None, "block_departure"] = _EITHER
    return states
