"""What a site file holds."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from npr.tools.files.errors import InputError
from npr.tools.files.fields import Km, Label, Name, Names
from npr.tools.files.model import FileModel, Versioned
from npr.tools.files.references import Refers, amend
from npr.tools.files.site.design_inputs import Design
from npr.tools.files.site.rules import Direction, Duration, Rule, SignalRule
from npr.tools.files.site.scale import in_centimetres

Sections = Annotated[Names, Refers("section")]
Volts = Annotated[float, Field(ge=6, le=36)]


class Point(FileModel):
    name: Name
    km: Km
    track: Annotated[Name | None, Refers("track")] = None  # where there are several running lines


class Section(FileModel):
    """Counted by the channels between two points, or reported by the station."""

    name: Name
    points: Annotated[Names, Refers("counting point")] = ()
    from_km: Km | None = None
    to_km: Km | None = None
    tracks: Annotated[Names, Refers("track")] = ()  # none: every train runs over it

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kms = {"from_km": self.from_km, "to_km": self.to_km}
        given = [key for key, km in kms.items() if km is not None]
        fix = "give either two `points`, or `from_km` and `to_km` with any `tracks`"
        if self.points and given:
            cause = f'section "{self.name}" has its ends in `points` already'
            raise InputError(cause, fix, key=given[0])
        if self.points and self.tracks:
            raise InputError(
                f'section "{self.name}" is counted between points, which see every train, '
                "so it takes no `tracks`",
                "remove `tracks`; only a section with `from_km` and `to_km` has them",
                key="tracks",
            )
        if len(self.points or set(kms.values()) - {None}) != 2:
            key = ("from_km" if self.from_km is None else "to_km") if given else "points"
            cause = f'section "{self.name}" does not have two different ends'
            raise InputError(cause, fix, key=key)
        return self


class Signal(FileModel):
    name: Name
    km: Km
    direction: Direction
    track: Annotated[Name | None, Refers("track")] = None
    ends_after: Annotated[Name, Refers("section")]


class Siding(FileModel):
    name: Name
    joins_km: Km
    direction: Direction  # of a train that comes out of it


class Passage(FileModel):
    points: Annotated[Names, Refers("counting point")] = Field(min_length=1)
    over_road: Sections = Field(min_length=1)
    behind_up: Sections = ()
    behind_down: Sections = ()


LEAD_ACID_LIMITS_V = {"low_v": 23.0, "exhausted_v": 21.6}
_NICD_LIMITS_V = {"low_v": 22.4, "exhausted_v": 21.0}  # 20 cells, at 1.12 and 1.05 V


class Supply(FileModel):
    battery_ah: float = Field(gt=0, le=10_000)
    chemistry: Literal["lead_acid", "nicd"] = "lead_acid"
    full_v: Volts = 25.6
    low_v: Volts = LEAD_ACID_LIMITS_V["low_v"]
    exhausted_v: Volts = LEAD_ACID_LIMITS_V["exhausted_v"]
    coldest_c: int = Field(default=-25, ge=-55, le=125)
    warmest_c: int = Field(default=60, ge=-55, le=125)

    @model_validator(mode="after")
    def _limits_follow_chemistry(self) -> Self:
        if self.chemistry == "nicd":
            for key in _NICD_LIMITS_V.keys() - self.model_fields_set:
                amend(self, key, _NICD_LIMITS_V[key])
        return self

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for what, *keys in (
            ("voltages", "exhausted_v", "low_v"),
            ("voltages", "low_v", "full_v"),
            ("temperatures", "coldest_c", "warmest_c"),
        ):
            low, high = (getattr(self, key) for key in keys)
            if low >= high:
                raise InputError(
                    f"the {what} are out of order: {keys[0]} is {low:g}, and {keys[1]} {high:g}",
                    f"make {keys[0]} < {keys[1]}",
                    key=self.written(*keys),
                )
        return self


class Preempt(FileModel):
    advance_s: float = Field(default=0, ge=0, le=120)


class Crossing(FileModel):
    name: Name
    km: Km
    width_m: float = Field(gt=0, le=100)
    road_signals: tuple[Name, ...] = Field(min_length=1, max_length=8)
    booms: tuple[Name, ...] = Field(default=(), max_length=8)
    secured_s: Duration
    pre_warning_s: float = Field(default=0, ge=0, le=600)
    lowering_s: float = Field(default=0, ge=0, le=600)
    raising_s: float = Field(default=0, ge=0, le=600)
    release_delay_s: float = Field(default=0, ge=0, le=600)
    long_warning_s: float = Field(default=600, gt=0, le=86_400)
    bells: Literal["until_down", "until_train", "throughout"] = "until_down"
    shunting: bool = False  # vehicles stand between the signals and the road, with no warning
    least_open_s: float = Field(default=10, gt=0, le=600)  # that a `hold` rule is to give
    another_train: bool = False
    exit_booms: tuple[Name, ...] = ()  # among `booms`
    exit_delay_s: float = Field(default=0, ge=0, le=600)
    obstacle_detector: bool = False
    driver_signal_m: float | None = Field(default=None, gt=0, le=10_000)
    preempt: Preempt | None = None
    passage: Passage
    supply: Supply
    design: Design | None = None
    rules: tuple[Rule, ...] = Field(alias="rule", min_length=1, max_length=32)

    @model_validator(mode="after")
    def _times_fit_the_booms(self) -> Self:
        for key in ("pre_warning_s", "lowering_s", "raising_s"):
            if self.booms and not getattr(self, key):
                raise InputError("a crossing with booms needs this time", "add it", key=key)
            if not self.booms and getattr(self, key):
                raise InputError("there are no booms", "remove it, or list `booms`", key=key)
        return self

    @property
    def entry_booms(self) -> list[str]:
        return [name for name in self.booms if name not in self.exit_booms]

    @property
    def exits_later_s(self) -> float:
        """From the entry booms being down until the exit booms are."""
        return self.exit_delay_s + self.lowering_s if self.exit_booms else 0

    @property
    def booms_down_s(self) -> float:
        """From the first red until every boom is down."""
        return self.pre_warning_s + self.lowering_s + self.exits_later_s

    @property
    def advance_s(self) -> float:
        return self.preempt.advance_s if self.preempt else 0

    @property
    def signal_rules(self) -> list[SignalRule]:
        return [rule for rule in self.rules if isinstance(rule, SignalRule)]

    def has_rule(self, name: str) -> bool:
        return any(rule.rule == name for rule in self.rules)


class Words(FileModel):
    motnja: Label = "motnja"
    napaka: Label = "napaka"


class Site(Versioned):
    name: Label
    model: bool = False  # scaled down, so not held against national rules
    scale: float | None = Field(default=None, ge=1, le=1000)  # before the tables that need it
    line_speed_kmh: float = Field(ge=1, le=300)
    braking_distance_m: float | None = Field(default=None, ge=10, le=10_000)
    block_departure: bool = False
    interlocking: Literal["internal", "external"] = "internal"  # who sets routes and signals
    words: Words = Words()
    tracks: tuple[Name, ...] = Field(default=(), max_length=32)
    sidings: tuple[Annotated[Siding, in_centimetres("joins_cm")], ...] = Field(
        default=(), alias="siding", max_length=32
    )
    points: tuple[Annotated[Point, in_centimetres("cm")], ...] = Field(
        alias="point", min_length=2, max_length=32
    )
    sections: tuple[Annotated[Section, in_centimetres("from_cm", "to_cm")], ...] = Field(
        alias="section", min_length=1, max_length=48
    )
    signals: tuple[Annotated[Signal, in_centimetres("cm")], ...] = Field(
        default=(), alias="signal", max_length=16
    )
    crossings: tuple[Annotated[Crossing, in_centimetres("cm", "width_cm")], ...] = Field(
        alias="crossing", min_length=1, max_length=4
    )

    @model_validator(mode="after")
    def _only_a_model_has_a_scale(self) -> Self:
        if self.scale and not self.model:
            fix = "add model = true, or remove it and give the real positions"
            raise InputError("only a model has a scale", fix, key="scale")
        return self

    @property
    def external(self) -> bool:
        """With no signal, there is nothing for an interlocking to do."""
        return self.interlocking == "external" and bool(self.signals)

    @property
    def running_lines(self) -> list[str]:
        """The tracks that cross the road side by side. A single line has no name here."""
        return [track for track in self.tracks if any(each.track == track for each in self.points)]

    def line_of(self, section: Section) -> str | None:
        return self.point(section.points[0]).track if section.points else None

    def point(self, name: str) -> Point:
        return next(point for point in self.points if point.name == name)

    def point_km(self, name: str) -> float:
        return self.point(name).km

    def section(self, name: str) -> Section:
        return next(section for section in self.sections if section.name == name)

    def signal(self, name: str) -> Signal:
        return next(signal for signal in self.signals if signal.name == name)

    def crossing(self, name: str) -> Crossing:
        return next(crossing for crossing in self.crossings if crossing.name == name)

    def span_km(self, section: Section) -> tuple[float, float]:
        ends = [self.point_km(name) for name in section.points]
        ends += [km for km in (section.from_km, section.to_km) if km is not None]
        return min(ends), max(ends)

    @property
    def reported_sections(self) -> list[Section]:
        return [section for section in self.sections if not section.points]

    def sections_of(self, crossing: Crossing) -> list[Section]:
        """Those that its passage and its rules name."""
        passage = crossing.passage
        named = {*passage.over_road, *passage.behind_up, *passage.behind_down}
        for rule in crossing.rules:
            named |= {getattr(rule, "section", ""), *getattr(rule, "nearer", ())}
        return [section for section in self.sections if section.name in named]

    def points_of(self, crossing: Crossing) -> list[str]:
        named = {*crossing.passage.points, *(getattr(rule, "point", "") for rule in crossing.rules)}
        named |= {name for section in self.sections_of(crossing) for name in section.points}
        return [point.name for point in self.points if point.name in named]

    def covered_by(self, signal: Signal) -> list[Crossing]:
        return [
            crossing
            for crossing in self.crossings
            if any(rule.signal == signal.name for rule in crossing.signal_rules)
        ]

    def path_of(self, signal: Signal) -> list[Section]:
        """The reported sections of its route, from the signal on."""
        low_km, high_km = self.span_km(self.section(signal.ends_after))
        up = signal.direction == "up"
        start_km, end_km = (signal.km, high_km) if up else (low_km, signal.km)
        path = [
            section
            for section in self.reported_sections
            if start_km <= self.span_km(section)[0] and self.span_km(section)[1] <= end_km
            if not section.tracks or signal.track in section.tracks
        ]
        return sorted(path, key=self.span_km, reverse=not up)
