"""The faults that can be injected into a simulated crossing, and what each can be aimed at."""

from typing import Literal, NamedTuple, get_args

from npr.firmware import signals
from npr.tools.files.site.cables import cables_of
from npr.tools.files.site.image import compile_site
from npr.tools.files.site.model import Site

FaultName = Literal[
    "channel_dead", "channel_frozen", "cross_link_cut", "station_link_cut", "link_noise",
    "lamp_out", "boom_stuck", "boom_broken", "crank", "sensor_dead", "extra_axle", "missed_axle",
    "output_stuck_on", "output_stuck_off", "input_stuck_on", "input_stuck_off", "i2c_stuck",
    "expander_reset", "mains_lost", "power_lost", "door_open", "rectifier_failed", "battery_low",
    "battery_exhausted", "hut_overheated", "bell_out",
    "station_dead", "station_frozen", "section_stuck_clear", "section_stuck_occupied",
    "contact_broken", "contact_welded", "obstacle",
]  # fmt: skip
FAULT_NAMES: tuple[str, ...] = get_args(FaultName)
_SECTION_FAULTS = ("section_stuck_clear", "section_stuck_occupied")
CONTACT_FAULTS = ("contact_broken", "contact_welded")
SITE_FAULTS = ("station_dead", "station_frozen", *_SECTION_FAULTS, *CONTACT_FAULTS)


class Injection(NamedTuple):
    crossing: str | None  # None for one of SITE_FAULTS
    fault: str
    target: str | None

    def __str__(self) -> str:
        return f"{self.fault} {self.target}" if self.target else self.fault


def fault_targets(site: Site) -> dict[str, dict[str, list[str]]]:
    """By crossing and fault. A fault with an empty list takes no target.

    Those of the whole site are listed at every crossing.
    """
    image = compile_site(site)
    sections: list[str] = image["reported_sections"]
    of_site = dict.fromkeys(_SECTION_FAULTS, sections)
    of_site |= dict.fromkeys(CONTACT_FAULTS, contact_names(site))
    return {each["name"]: _targets(each, of_site) for each in image["crossings"]}


def contact_names(site: Site) -> list[str]:
    """Those between the site and an outside interlocking, but for its sections."""
    if not site.external:
        return []
    names = [f"{of}.{each.name}" for each in site.signals for of in ("unset", "stop", "may_clear")]
    names += signals.HEALTH_CONTACTS
    for cable in cables_of(site):
        names += [cable.timing, *map(cable.no_demand, "AB")]
        names += [cable.answer(each, name) for each in "AB" for name in ("healthy", "confirmed")]
    return list(dict.fromkeys(names))


def _targets(crossing: signals.Image, of_site: dict[str, list[str]]) -> dict[str, list[str]]:
    def of_each_channel(names: list[str]) -> list[str]:
        return [f"{channel}.{name}" for channel in "AB" for name in names]

    channels, points = ["A", "B"], crossing["points"]
    feeds = [*points, *(f"{point}.{channel}" for point in points for channel in "AB")]
    # `alive` is the watchdog relay itself, welded or open.
    outputs = of_each_channel([*signals.switched_outputs(crossing), "heartbeat", "alive"])
    wheel_lines = [line for point in points for line in signals.wheel_lines(point)]
    inputs = of_each_channel(signals.level_inputs(crossing) + wheel_lines)
    channel_faults = ("channel_dead", "channel_frozen", "station_link_cut")
    targets: dict[str, list[str]] = {name: [] for name in FAULT_NAMES}
    targets |= dict.fromkeys((*channel_faults, "i2c_stuck", "expander_reset"), channels)
    targets |= {"link_noise": ["cross", "A", "B"], "rectifier_failed": ["1", "2"]}
    targets |= {"lamp_out": signals.lamps(crossing)}
    targets |= dict.fromkeys(("sensor_dead", "extra_axle", "missed_axle"), feeds)
    targets |= dict.fromkeys(("output_stuck_on", "output_stuck_off"), outputs)
    targets |= dict.fromkeys(("input_stuck_on", "input_stuck_off"), inputs)
    if "no_obstacle" not in signals.level_inputs(crossing):
        del targets["obstacle"]
    if_any = dict.fromkeys(("boom_stuck", "boom_broken", "crank"), crossing["booms"])
    for name, things in (if_any | of_site).items():
        if things:
            targets[name] = things
        else:
            del targets[name]
    return targets
