"""What a crossing's optional equipment shows, from the channels' outputs, by the wiring's vote."""

import struct
from collections.abc import Iterable, Sequence

from npr.firmware.channel.machines import PHASES
from npr.firmware.channel.warning import FALLEN
from npr.firmware.link.messages import FITTED, SECTION_OCCUPIED, Report
from npr.firmware.signals import Image, of_fittings, output_names
from npr.firmware.station.channel_view import ChannelView

Level = bool | None  # None is not known
Fittings = dict[str, bool | str | None]

_CUT_OFF = ("standby", "joining")  # its watchdog relay is down, so it has no say


def exit_booms(crossing: Image) -> list[str]:
    bits = crossing.get("exit_booms", 0)
    return [name for bit, name in enumerate(crossing["booms"]) if bits >> bit & 1]


def holds_exit_booms(crossing: Image, report: Report) -> bool:
    return _level(crossing, report, "hold_exit")


def fittings_of(crossing: Image, channels: Sequence[ChannelView]) -> Fittings:
    """Only what is fitted, under its name in a trace."""
    shown: Fittings = {}
    if "no_obstacle" in of_fittings(crossing, "inputs"):
        shown["obstacle"] = _obstacle(crossing, channels)
    outputs = of_fittings(crossing, "outputs")
    levels = {name: _levels(crossing, channels, name) for name in outputs}
    for name, said in levels.items():
        if name in ("another_train", "train_on_road"):
            shown[name] = _either(said)
        elif name == "booms_down":
            shown[name] = _every(said)
        elif name == "no_preempt":
            shown["preempt"] = _not(_every(said))
        elif name.startswith("driver_signal."):
            shown[name] = _aspect(_either(said), _every(levels["protected"]))
    return shown if any(each.serving for each in channels) else dict.fromkeys(shown)


def _levels(crossing: Image, channels: Sequence[ChannelView], output: str) -> list[Level]:
    """Of each channel that may be live. One that is not heard is, until its relay is seen down."""
    relay_seen_down = any("partner_down" in each.faults for each in channels if each.serving)
    bit = output_names(crossing).index(output)
    levels: list[Level] = []
    for channel in channels:
        if channel.report is None:
            levels += [] if relay_seen_down else [None]
        elif channel.duty not in _CUT_OFF:
            stuck = channel.faults.get("output_stuck", 0) >> bit & 1
            levels.append(None if stuck else _level(crossing, channel.report, output))
    return levels


def _level(crossing: Image, report: Report, output: str) -> bool:
    return bool(_unpack(report)[0] >> output_names(crossing).index(output) & 1)


def _unpack(report: Report) -> tuple[int, int]:
    outputs, obstructed = struct.unpack_from(FITTED, report.fitted) if report.fitted else (0, 0)
    return outputs, obstructed


def _either(levels: Iterable[Level]) -> Level:
    said = set(levels)
    return True if True in said else None if None in said else False


def _every(levels: Iterable[Level]) -> Level:
    return _not(_either(map(_not, levels)))


def _not(level: Level) -> Level:
    return None if level is None else not level


def _aspect(lit: Level, protected: Level) -> str | None:
    if lit is False:
        return "dark"
    if lit is None or protected is None:
        return None
    return "protected" if protected else "unprotected"


def _obstacle(crossing: Image, channels: Sequence[ChannelView]) -> str:
    """Only what stays counts on an open road, and nothing can be told from a train."""
    reports = [each.report for each in channels if each.report and each.serving]
    stays = any("obstacle" in each.faults for each in channels if each.serving)
    if stays or any(_unpack(report)[1] for report in reports):
        return "seen"
    under_train = any(
        word & SECTION_OCCUPIED and section["name"] in crossing["passage"]["over_road"]
        for channel in channels
        if channel.serving
        for section, word in zip(crossing["sections"], channel.sections, strict=True)
    )
    falling = any(PHASES[report.phase] in FALLEN for report in reports)
    return "clear" if falling and not under_train else "not_watched"
