"""The register map. Control centres are configured against it: add to it, but move nothing.

The codes are spelt out here, not imported, so that a change in the firmware cannot renumber them.
"""

from collections.abc import Iterable, Iterator, Sequence

from npr.tools.files.site.model import Crossing, Site
from npr.tools.service.station.snapshot import Snapshot

MAP_VERSION = 1
UNKNOWN = 0x8000  # not 0xFFFF, which is -1 in a signed register
BLOCK = 200  # the site's registers come first, then as many for each crossing
REGISTERS = 5 * BLOCK

STATUSES = ("ok", "motnja", "napaka")
ASPECTS = ("stop", "proceed")
SECTIONS = ("clear", "occupied", "disturbed")
BOOMS = ("up", "lowering", "down", "raising")
LAMPS = ("ok", "out")
BELLS = ("ok", "out", "not_proved")
OBSTACLES = ("clear", "seen", "not_watched")
DRIVERS_ASPECTS = ("dark", "unprotected", "protected")
FLAGS_OF_FITTINGS = ("another_train", "preempt", "booms_down", "train_on_road")
MODES = ("traffic_rest", "exclusion", "emergency_open")
PHASES = ("open", "displaced", "pre_warning", "lowering", "closed", "raising")
DEMANDS = (
    "train", "next_train", "station", "key_switch", "station_lost", "fault", "interlocking",
    "second_train",
)  # fmt: skip
DUTIES = (
    "silent", "standby", "joining", "working", "leaving", "withdrawing", "asking_pause", "paused",
)  # fmt: skip
FAULTS = (
    "output_stuck", "lamp_proof", "limit_switch", "i2c_bus", "expander", "sensor", "disturbed",
    "relay_open", "relay_welded", "partner_down", "partner_relay", "cross_link", "station_link",
    "disagreement", "demand_not_proved", "lamp_out", "filament", "boom_not_up", "long_warning",
    "mains", "rectifier", "battery_low", "meter", "temperature", "door", "no_cover", "cold_start",
    "reds_out", "boom_not_down", "boom_broken", "crank", "battery_exhausted", "unannounced",
    "partner_napaka", "silent", "out_of_service", "no_channel", "recorder", "clock", "lone_axle",
    "blind_point", "missed_section", "uninvited", "short_warning", "boom_up", "train_in_mode",
    "guard", "missed_order", "unseen_train",
    "bell_out", "demand_cable", "signal_not_permitted", "signal_not_clearing", "stray_route",
    "route_waits", "obstacle",
)  # fmt: skip

_NAPAKA = STATUSES.index("napaka")
_AXLE_COUNTS = 10  # of a channel; more would run into the registers that follow

# Runs of registers, each with its first address. None is what is not known, or not there.
Runs = Iterator[tuple[int, Iterable[float | None]]]


def read_registers(site: Site, snapshot: Snapshot | None) -> list[int]:
    words = [UNKNOWN] * REGISTERS
    for first, values in _site(site, snapshot):
        for address, value in enumerate(values, start=first):
            if value is not None:
                words[address] = max(-0x7FFF, min(0x7FFF, round(value))) & 0xFFFF
    return words


def _site(site: Site, snapshot: Snapshot | None) -> Runs:
    statuses = [_NAPAKA] * len(site.crossings)
    if snapshot is not None:
        statuses = [STATUSES.index(shown["status"]) for shown in snapshot["crossings"]]
    yield 0, statuses
    yield 4, (max(statuses), MAP_VERSION, snapshot is not None, len(site.crossings))
    for number, status in enumerate(statuses, start=1):
        yield number * BLOCK, (status,)
    if snapshot is None:
        return
    signals = [signal.name for signal in site.signals]
    yield 8, (_code(snapshot["route"], (None, *signals)), snapshot["block_departure"])
    yield 10, (site.external,)
    yield 20, (_code(snapshot["signals"][name], ASPECTS) for name in signals)
    yield 40, (_code(snapshot["sections"].get(each.name), SECTIONS) for each in site.sections)
    yield 100, (snapshot["may_clear"] or {}).values()
    for number, shown in enumerate(snapshot["crossings"], start=1):
        yield 120 + 8 * (number - 1), _drivers_aspects(site, shown["fittings"])
        for offset, values in _crossing(site, site.crossings[number - 1], shown):
            yield number * BLOCK + offset, values


def _crossing(site: Site, crossing: Crossing, shown: Snapshot) -> Runs:
    faults = shown["faults"]
    yield 1, (shown["warning"], shown["secured"], _tenths(shown["secured_in_s"]))
    yield 4, (shown["white"], shown["annulled"], shown["cautious"], _demands(shown["demands"]))
    yield 8, (shown["modes"].get(mode) for mode in MODES)
    yield 11, (len(faults), sum(not fault["acknowledged"] for fault in faults))
    yield 13, (_code(shown["fittings"].get("obstacle"), OBSTACLES),)
    yield 14, (shown["fittings"].get(name) for name in FLAGS_OF_FITTINGS)
    if site.running_lines and shown["coming"] is not None:
        yield 18, (_tracks(site, shown["coming"], outer=outer) for outer in (False, True))
    if hut := shown["hut"]:
        yield 20, (hut["mains"], *hut["rectifiers"])
        yield 23, (_tenths(hut[key]) for key in ("battery_v", "battery_a", "hours_left"))
        yield 26, (hut["door_open"], hut["temperature_c"])
    yield 30, (_code(shown["booms"][name], BOOMS) for name in crossing.booms)
    if crossing.exit_booms:
        yield 38, (sum(1 << crossing.booms.index(name) for name in crossing.exit_booms),)
    lamps = [shown["road_signals"][name] for name in crossing.road_signals]
    yield 40, (_code(pair[side], LAMPS) for pair in lamps for side in ("left", "right"))
    yield 56, (_code(shown["bells"], BELLS),)
    counted = [section.name for section in site.sections_of(crossing) if section.points]
    for first, channel in zip((60, 80), shown["channels"], strict=True):
        yield first, (_code(channel["duty"], DUTIES), channel["serving"])
        yield first + 2, (_code(channel["phase"], PHASES), _demands(channel["demands"]))
        yield first + 10, ((channel["axles"] or {}).get(name) for name in counted[:_AXLE_COUNTS])
    states = dict.fromkeys(FAULTS, 0)
    for fault in faults:
        if fault["code"] in states:
            states[fault["code"]] = max(states[fault["code"]], _fault_state(fault))
    yield 100, states.values()


def _drivers_aspects(site: Site, fittings: Snapshot) -> Iterator[int | None]:
    for track in site.running_lines or ["1"]:
        for direction in ("up", "down"):
            yield _code(fittings.get(f"driver_signal.{track}.{direction}"), DRIVERS_ASPECTS)


def _tracks(site: Site, coming: list[Snapshot], *, outer: bool) -> int:
    tracks = {train["track"] for train in coming if train["outer"] == outer}
    return sum(1 << site.running_lines.index(track) for track in tracks)


def _fault_state(fault: Snapshot) -> int:
    if not fault["present"]:
        return 1
    return 2 if fault["acknowledged"] else 3


def _code(value: str | None, choices: Sequence[str | None]) -> int | None:
    return choices.index(value) if value in choices else None


def _tenths(value: float | None) -> float | None:
    return None if value is None else value * 10


def _demands(names: list[str] | None) -> int | None:
    if names is None:
        return None
    return sum(1 << bit for bit, name in enumerate(DEMANDS) if name in names)
