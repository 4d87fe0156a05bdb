"""The settings of each named rule. What the rules do is in `npr.firmware.rules`."""

from typing import Annotated, Literal

from pydantic import Field

from npr.tools.files.fields import Name, Names
from npr.tools.files.model import FileModel, tagged
from npr.tools.files.references import Refers

Direction = Literal["up", "down"]
Duration = Annotated[float, Field(gt=0, le=3600)]
CountedSection = Annotated[Name, Refers("counted section")]
ReportedSection = Annotated[Name, Refers("reported section")]


class SignalRule(FileModel):
    signal: Annotated[Name, Refers("signal")]
    # By default, what the warning lacks after the run from the signal at line speed.
    hold_s: Duration | None = None


class CountedEntry(SignalRule):
    rule: Literal["counted_entry"]
    section: CountedSection


class DistantExit(SignalRule):
    rule: Literal["distant_exit"]
    section: ReportedSection
    overrun_s: Duration = 120


class HeldExit(SignalRule):
    rule: Literal["held_exit"]
    section: ReportedSection


class RunningEntry(SignalRule):
    rule: Literal["running_entry"]
    section: ReportedSection
    nearer: Annotated[Names, Refers("reported section")] = ()
    point: Annotated[Name | None, Refers("counting point")] = None


class LineSignal(SignalRule):
    rule: Literal["line_signal"]


class Approach(FileModel):
    rule: Literal["approach"]
    section: CountedSection
    direction: Direction
    annulment_s: Duration


class Hold(FileModel):
    rule: Literal["hold"]
    section: CountedSection
    direction: Direction


class EmergencyOpen(FileModel):
    rule: Literal["emergency_open"]
    limit_s: Duration = 180
    key_switch: bool = True  # has a third position for it


class PlainRule(FileModel):
    rule: Literal["white_light", "traffic_rest", "exclusion", "demand_proof"]


AnyRule = (
    CountedEntry
    | DistantExit
    | HeldExit
    | RunningEntry
    | LineSignal
    | Approach
    | Hold
    | EmergencyOpen
    | PlainRule
)
Rule = Annotated[AnyRule, tagged("rule")]
