"""A rig's `[desk]`: the parts of the simulated crossing that are on one Pi's real pins."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from npr.firmware import signals
from npr.firmware.signals import Image
from npr.tools.files.errors import InputError
from npr.tools.files.fields import Name, match
from npr.tools.files.model import FileModel
from npr.tools.files.references import amend, refuse_repeats
from npr.tools.files.rig.dotted import dotted_names
from npr.tools.files.site.model import Site
from npr.tools.files.spelling import shown

Kind = Literal["lamp", "bell", "boom", "key", "wheel", "presence", "section"]

# By the first word of a part's name.
_KINDS: dict[str, Kind] = {
    "red": "lamp", "white": "lamp", "boom_lights": "lamp", "signal": "lamp", "bell": "bell",
    "boom": "boom", "key_close": "key", "key_emergency": "key", "wheel": "wheel",
    "presence": "presence", "section": "section",
}  # fmt: skip
_FOR_MODELS = "mark a scaled-down site with model = true"


def kind_of(part: str) -> Kind:
    return _KINDS[part.partition(".")[0]]


def is_output(part: str) -> bool:
    return kind_of(part) in ("lamp", "bell", "boom")


class Part(FileModel):
    pin: int = Field(ge=0, le=53)
    inverted: bool = False  # an output that is on while low, or an input that is active while high
    up_ms: float = Field(default=2, ge=0.5, le=2.5)  # a servo's pulses
    down_ms: float = Field(default=1, ge=0.5, le=2.5)


def _part(value: object) -> object:
    if type(value) is int:
        return {"pin": value}
    if isinstance(value, dict | Part):
        return value
    raise InputError(
        f"{shown(value)} is not a pin of a desk",
        "write a GPIO number such as 17, or { pin = 17, inverted = true }; a desk has no expander",
    )


class Desk(FileModel):
    crossing: Name | None = None  # needed where the site has several
    pi_model: int = Field(default=4, ge=3, le=5)
    gpio_chip: int | None = Field(default=None, ge=0, le=31)
    gap_s: float = Field(default=1, ge=0.05, le=30)  # between wagons, which a model rides over
    pins: Annotated[
        dict[str, Annotated[Part, BeforeValidator(_part)]], dotted_names(*Part.model_fields)
    ] = Field(min_length=1)

    def places(self, kind: Kind) -> list[str]:
        """The booms, points or sections that have a part of that kind."""
        names = [part.partition(".")[2] for part in self.pins if kind_of(part) == kind]
        if kind == "wheel":
            names = [name.rpartition(".")[0] for name in names]
        return list(dict.fromkeys(names))


def fit_desk(desk: Desk, site: Site, image: Image) -> None:
    """Settle the spelling of every name, and refuse a part that the site cannot have."""
    crossings = {crossing["name"]: crossing for crossing in image["crossings"]}
    if desk.crossing is None and len(crossings) > 1:
        fix = f"add it, as one of {', '.join(crossings)}"
        raise InputError("the site has several crossings", fix, key="desk.crossing")
    typed = desk.crossing or next(iter(crossings))
    name = match(typed, crossings, what="crossing", key="desk.crossing")
    amend(desk, "crossing", name)
    possible = _possible_parts(site, crossings[name])
    refuse_repeats(desk.pins, what="part", key="desk.pins")
    pins = {match(n, possible, what="part", key="desk.pins"): part for n, part in desk.pins.items()}
    amend(desk, "pins", pins)
    for name, part in pins.items():
        _check_settings(name, part)
    _check_sensors(desk, site)


def _possible_parts(site: Site, crossing: Image) -> list[str]:
    switched, inputs = signals.switched_outputs(crossing), signals.level_inputs(crossing)
    return [
        *(f"red.{lamp}" for lamp in signals.lamps(crossing)),
        *(name for name in ("white", "boom_lights", "bell") if name in switched),
        *(f"signal.{signal.name}" for signal in site.signals),
        *(f"boom.{boom}" for boom in crossing["booms"]),
        "key_close",
        *(["key_emergency"] if "key_emergency" in inputs else []),
        *(f"presence.{point.name}" for point in site.points),
        *(line for point in site.points for line in signals.wheel_lines(point.name)),
        *(f"section.{section.name}" for section in site.reported_sections),
    ]


def _check_settings(name: str, part: Part) -> None:
    key, servo = f"desk.pins.{name}", kind_of(name) == "boom"
    if servo and part.inverted:
        fix = "to turn it the other way, give up_ms = 1 and down_ms = 2"
        raise InputError("a servo cannot be inverted", fix, key=f"{key}.inverted")
    if servo and part.up_ms == part.down_ms:
        cause = f"up_ms and down_ms are both {part.up_ms:g}, so the boom would not move"
        raise InputError(cause, "give the pulse for each end of its travel", key=key)
    if not servo and (pulses := part.model_fields_set & {"up_ms", "down_ms"}):
        raise InputError("only a boom's servo has pulses", "remove it", key=f"{key}.{min(pulses)}")


def _check_sensors(desk: Desk, site: Site) -> None:
    for point in desk.places("wheel"):
        if missing := [line for line in signals.wheel_lines(point) if line not in desk.pins]:
            fix = f"add {missing[0]}; on a model, a single sensor is presence.{point}"
            raise InputError("a wheel sensor has two lines", fix, key="desk.pins")
    for point in desk.places("presence"):
        key = f"desk.pins.presence.{point}"
        if point in desk.places("wheel"):
            raise InputError(f"{point} has a wheel sensor too", "keep one of the two", key=key)
        if not site.model:
            raise InputError(
                "a sensor that sees only presence must guess a train's direction, which only a "
                "model may do",
                f"use wheel.{point}.1 and wheel.{point}.2, or {_FOR_MODELS}",
                key=key,
            )
    if len({site.point(point).track for point in desk.places("presence")}) > 1:
        raise InputError(
            "a desk follows trains over presence sensors on one track only",
            "leave the other tracks simulated, or give them wheel sensors",
            key="desk.pins",
        )
    if "gap_s" in desk.model_fields_set and not site.model:
        cause = "only a model's sensors ride over gaps"
        raise InputError(cause, f"remove it, or {_FOR_MODELS}", key="desk.gap_s")
