"""The wiring of a site's channels and station, where no file gives one."""

from collections.abc import Iterator

from npr.firmware import signals
from npr.firmware.signals import Image
from npr.tools.files.rig.model import ChannelUnit, ExpanderBit, I2c, Meter, Thermometer, Unit
from npr.tools.files.site.image import compile_site
from npr.tools.files.site.model import Site

# These pull down at power-on, and belong to no bus.
_GPIO = (17, 27, 22, 23, 24, 25, 16, 26, 12, 13, 19, 20, 21, 18, 9, 10, 11)
_LONGEST_SENSOR_CABLE_KM = 0.1
_MOST_WIRED_POINTS = 4
_URGENT_OUTPUTS = ("hold", "red_", "white", "healthy", "confirmed")
_EXPANDERS = range(0x20, 0x28)


def standard_units(site: Site) -> dict[str, object]:
    """By their keys in a rig file."""
    image = compile_site(site)
    channels = [
        _channel(site, crossing, name) for crossing in image["crossings"] for name in ("A", "B")
    ]
    return {"channel": tuple(channels), "station": _station(image)}


def _expander_inputs() -> Iterator[ExpanderBit]:
    return (ExpanderBit(chip, bit) for chip in _EXPANDERS for bit in range(15) if bit != 7)


def _channel(site: Site, crossing: Image, name: str) -> ChannelUnit:
    road_km = site.crossing(crossing["name"]).km
    outputs, inputs = signals.switched_outputs(crossing), signals.level_inputs(crossing)
    slow_outputs = [output for output in outputs if not output.startswith(_URGENT_OUTPUTS)]
    urgent = ["heartbeat", *(output for output in outputs if output not in slow_outputs)]
    urgent += [each for each in inputs if each.startswith(("alive.", "readback.hold"))]
    wired = [
        point
        for point in crossing["points"]
        if abs(site.point_km(point) - road_km) <= _LONGEST_SENSOR_CABLE_KM
    ][: min(_MOST_WIRED_POINTS, (len(_GPIO) - len(urgent)) // 2)]
    urgent += [line for point in wired for line in signals.wheel_lines(point)]

    pins: dict[str, int | ExpanderBit] = dict(zip(urgent, _GPIO, strict=False))
    pins |= zip(slow_outputs, (ExpanderBit(0x20, 7), ExpanderBit(0x20, 15)), strict=False)
    left = [each for each in inputs + slow_outputs if each not in pins]
    pins |= zip(left, _expander_inputs(), strict=False)
    heads = [f"head.{point}" for point in crossing["points"] if point not in wired]
    return ChannelUnit(
        name="A" if name == "A" else "B",
        crossing=crossing["name"],
        i2c=I2c(bus=1),
        meter=Meter(shunt_ohm=0.002),
        thermometer=Thermometer(),
        pins=pins,
        ports={port: f"/dev/npr/{port}" for port in ("cross", "station", *heads)},
    )


def _station(image: Image) -> Unit:
    names = signals.station_outputs(image) + signals.station_inputs(image)
    names.insert(len(_GPIO) - 1, "heartbeat")  # last, but never on an expander
    pins: dict[str, int | ExpanderBit] = dict(
        zip(names, [*_GPIO, *_expander_inputs()], strict=False)
    )
    ports = [
        signals.station_port(each["name"], name) for each in image["crossings"] for name in "AB"
    ]
    return Unit(
        i2c=I2c(bus=1) if len(names) > len(_GPIO) else None,
        pins=pins,
        ports={port: f"/dev/npr/{port}" for port in ports},
    )
