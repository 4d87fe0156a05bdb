"""A look at the channels in a technician's words: whole, or as what has changed since the last."""

import textwrap
from collections.abc import Iterable, Iterator
from datetime import timedelta

from npr.tools.service.recorder.export import printable
from npr.tools.service.status.picture import Picture

_WIDTH = 80
_LABEL_WIDTH = 10
_RUN_ON = " " * (_LABEL_WIDTH + 4)
_UNKNOWN = "not known"
_DRIVERS = "driver_signal."

Row = tuple[str, str]  # a label and its text


def whole(look: Picture) -> Iterator[str]:
    yield f"At {look['time']}"
    for channel in look["channels"]:
        yield ""
        yield printable(f"Channel {channel['name']} of {channel['crossing']}: {_verdict(channel)}")
        rows = [*_process(channel), *_rows(channel)]
        rows += [("Records", f"{each['time']}  {_record(each)}") for each in channel["records"]]
        last_label = None
        for label, text in rows:
            start = f"  {'' if label == last_label else label:<{_LABEL_WIDTH}}"
            yield from textwrap.wrap(
                printable(text), _WIDTH, initial_indent=start, subsequent_indent=_RUN_ON,
                break_long_words=False, break_on_hyphens=False,
            )  # fmt: skip
            last_label = label


def changes(before: Picture, look: Picture) -> Iterator[str]:
    """A line for each, with its time, so that none can be taken for the present later on."""
    earlier = {_identity(channel): channel for channel in before["channels"]}
    for channel in look["channels"]:
        was = earlier.get(_identity(channel))
        old = [("Status", _verdict(was)), *_rows(was)] if was else []
        new = [("Status", _verdict(channel)), *_rows(channel)]
        changed = {label for label, _ in set(old) ^ set(new)} - {"Faults"}
        rows = [row for row in new if row[0] in changed or row not in old]
        if was and was["live"] and channel["live"]:
            gone = [text for text in _fault_names(was) if text not in _fault_names(channel)]
            rows += [("Gone", text) for text in gone]
        rows += [("Record", _record(each)) for each in channel["records"]]
        who = f"{look['time'][11:21]}  {channel['crossing']} {channel['name']}"
        yield from (printable(f"{who}  {label:<{_LABEL_WIDTH}}{text}") for label, text in rows)


def _identity(channel: Picture) -> tuple[str, str, str]:
    return channel["crossing"], channel["name"], channel["folder"]


def _verdict(channel: Picture) -> str:
    if channel["live"]:
        return str(channel["live"]["status"])
    return "not asked" if channel["presence"] == "micropython" else channel["presence"].upper()


def _process(channel: Picture) -> Iterator[Row]:
    if channel["pid"]:
        age = f", up {timedelta(seconds=channel['uptime_s'])}" if channel["live"] else ""
        yield "Process", f"{channel['pid']}{age}"
    if channel["folder"]:
        yield "Folder", channel["folder"]


def _rows(channel: Picture) -> Iterator[Row]:
    if live := channel["live"]:
        yield "Duty", f"{live['duty']}; its partner is {live['partner']}"
        if live["serving"]:
            yield from _road(live)
        else:
            yield "Warning", f"{_UNKNOWN}: this channel is out of service"
        if live["cables"]:
            yield "Demand", "; ".join(f"{way} {_cable(at)}" for way, at in live["cables"].items())
        yield "Outputs", ", ".join(live["outputs"]) or "none"
        relayed = live["station_heard"] and live["lines"]["station"] != "ok"
        yield (
            "Lines",
            _listed(live["lines"].items()) + "; orders come through its partner" * relayed,
        )
        yield from (("Lines", f"cannot open {port}") for port in live["missing_ports"])
        yield "Supply", _supply(live["hut"])
        yield "Hut", _hut(live["hut"])
        for name, fault in zip(_fault_names(channel), live["faults"], strict=True):
            yield "Faults", f"{name}: {fault['cause']} Remedy: {fault['remedy']}"
        if not live["faults"]:
            yield "Faults", "none"
        yield "Recorder", live["recorder_problem"] or "ok"
    else:
        yield "Cause", channel["cause"]
        yield "Remedy", channel["remedy"]
    if channel["records_problem"]:
        yield "Records", f"cannot be read: {channel['records_problem']}"


def _road(live: Picture) -> Iterator[Row]:
    flags = [flag for flag in ("secured", "annulled") if live[flag]]
    yield "Warning", ", ".join([live["phase"], *flags, *live["modes"]])
    closed, trains = live["explanation"]["closed"], live["explanation"]["trains"]
    yield "Why", " ".join(closed) or "Nothing demands a warning."
    yield "Trains", " ".join(trains or ()) or "None is expected."
    yield "Sections", _listed((name, _section(each)) for name, each in live["sections"].items())
    exits = {name: f"{name} (exit)" for name in live["exit_booms"]}
    booms = live["booms"] and {exits.get(name, name): at for name, at in live["booms"].items()}
    for label, states in (("Booms", booms), ("Lamps", live["lamps"])):
        if states != {}:
            yield label, _listed(states.items()) if states else _UNKNOWN
    yield "Bells", live["bells"] or _UNKNOWN
    yield from _fittings(live["fittings"])


def _fittings(fittings: Picture) -> Iterator[Row]:
    if "obstacle" in fittings:
        yield "Obstacle", (fittings["obstacle"] or _UNKNOWN).replace("_", " ")
    if "another_train" in fittings:
        yield "Sign", f"another train {_either(fittings['another_train'], 'on', 'off')}"
    aspects = [
        ("track {} {}".format(*name.removeprefix(_DRIVERS).rsplit(".", 1)), aspect)
        for name, aspect in fittings.items()
        if name.startswith(_DRIVERS)
    ]
    if aspects:
        yield "Drivers", _listed(aspects)
    if "preempt" in fittings:
        contacts = ("preempt", "booms_down", "train_on_road")
        yield "Junction", _listed((name, _either(fittings[name], "on", "off")) for name in contacts)


def _listed(states: Iterable[tuple[str, str | None]]) -> str:
    return ", ".join(f"{name} {state or _UNKNOWN}" for name, state in states) or "none"


def _section(section: Picture) -> str:
    axles = section["axles"]
    return f"{section['state']} ({axles} axle{'s' * (axles != 1)})" if axles else section["state"]


def _cable(contacts: Picture | None) -> str:
    if contacts is None:
        return _UNKNOWN
    timer = ", timer run out" if contacts["run_out"] else ", timer not run out" * contacts["demand"]
    return f"{_either(contacts['demand'], 'on', 'off')}{timer}"


def _supply(hut: Picture) -> str:
    states = [("mains", _either(hut["mains"], "on", "lost"))]
    for number, works in enumerate(hut["rectifiers"] or (), 1):
        states.append((f"rectifier {number}", _either(works, "on", "off")))
    volts, amperes = hut["battery_v"], hut["battery_a"]
    states.append(("battery", "not measured" if volts is None else f"{volts} V {amperes} A"))
    return _listed(states)


def _hut(hut: Picture) -> str:
    degrees = hut["temperature_c"]
    temperature = "not measured" if degrees is None else f"{degrees} C"
    return f"door {_either(hut['door_open'], 'open', 'shut')}, temperature {temperature}"


def _either(level: bool | None, high: str, low: str) -> str:
    return _UNKNOWN if level is None else high if level else low


def _fault_names(channel: Picture) -> list[str]:
    return [
        f"{each['severity'].replace('ok', 'notice')} {each['code']} ({each['place']})"
        for each in channel["live"]["faults"]
    ]


def _record(record: Picture) -> str:
    return f"{record['name']} = {record['value']}"
