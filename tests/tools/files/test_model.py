import tomllib
from typing import Annotated, Literal

import pytest
from pydantic import Field, field_validator, model_validator

from npr.tools.files.errors import InputError
from npr.tools.files.fields import Km, Name, Text
from npr.tools.files.model import FileModel, Versioned, load, parse, tagged


class Train(FileModel):
    speed_kmh: float = Field(gt=0, le=300)
    axles: int = 4
    direction: Literal["up", "down"] | None = None
    stops: tuple[Km, ...] = ()
    track: Name = "1"

    @field_validator("axles")
    @classmethod
    def _even(cls, axles):
        if axles % 2:
            raise InputError("odd", "add one")
        return axles

    @model_validator(mode="after")
    def _slow_enough(self):
        if self.stops and self.speed_kmh > 200:
            raise InputError("cannot stop", "slow down", key="stops[1]")
        return self


class Fault(FileModel):
    do: Literal["fault"]
    fault: Literal["lamp_out", "crank"]
    for_s: Annotated[float, Field(gt=0)] | None = None


class Command(FileModel):
    do: Literal["reset", "set_route"]
    reason: Text = ""


class Story(Versioned):
    trains: tuple[Train, ...] = Field(default=(), alias="train", max_length=3)
    events: list[Annotated[Fault | Command, tagged("do")]] = Field(default=[], alias="event")
    channels: list[Literal["A", "B"]] = Field(default=[])
    pins: dict[Name, int] = Field(default={})
    value: bool | float | str = 0.0
    lead: Name | Train = "x"


def story(text):
    return parse(Story, tomllib.loads(text), "s.toml")


def test_spelling_of_keys_and_choices_does_not_matter():
    typed = """
        CHANNELS = ["a", " B "]
        Train = [{ " Speed_KMH " = 90, direction = "UP ", track = 2, stops = ["33,342"] }]
        event = [{ DO = " Fault", fault = "CRANK" }, { do = "Set_Route" }]
    """
    assert story(typed) == Story(
        channels=["A", "B"],
        trains=[Train(speed_kmh=90, direction="up", track="2", stops=[33.342])],
        events=[Fault(do="fault", fault="crank"), Command(do="set_route")],
    )


@pytest.mark.parametrize(("typed", "value"), [("true", True), ("1.5", 1.5), ('"1"', "1")])
def test_a_union_keeps_the_typed_kind(typed, value):
    assert repr(story(f"value = {typed}").value) == repr(value)


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        ("train = [{speed_kmh = 1}, {sped_kmh = 1}]", "train[2].sped_kmh", '"speed_kmh"?'),
        ("trains = []", "trains", '"train"?'),
        ("train = [{}]", "train[1].speed_kmh", "missing"),
        ("train = [{speed_kmh = 1, Speed_kmh = 2}]", "train[1].speed_kmh", "twice"),
        ("TRAIN = [{speed_kmh = 900}]", "train[1].speed_kmh", "900 is too large"),
        ("train = [{speed_kmh = 900}]", "train[1].speed_kmh", "at most 300"),
        ("train = [{speed_kmh = nan}]", "train[1].speed_kmh", "nan is not a finite"),
        ("train = [{speed_kmh = inf}]", "train[1].speed_kmh", "inf is not a finite"),
        ("train = [{speed_kmh = true}]", "train[1].speed_kmh", "true is not a number"),
        ("train = [{speed_kmh = '1,5'}]", "train[1].speed_kmh", "decimal comma"),
        ("train = [{speed_kmh = 1, axles = false}]", "train[1].axles", "not a number"),
        ("train = [{speed_kmh = 1, axles = 3}]", "train[1].axles", "odd"),
        ("train = [{speed_kmh = 1, direction = 'dwn'}]", "train[1].direction", '"down"?'),
        ("train = [{speed_kmh = 1, stops = [1, 'x']}]", "train[1].stops[2]", "position"),
        ("train = [{speed_kmh = 250, stops = [1]}]", "train[1].stops[1]", "cannot stop"),
        ("train = [" + "{speed_kmh = 1}," * 4 + "]", "train", "at most 3"),
        ("[train]\nspeed_kmh = 1", "train", "[[double]]"),
        ("event = [{do = 'fault', fault = 'crank', for_s = 0}]", "event[1].for_s", "above 0"),
        ("event = [{do = 'fault'}]", "event[1].fault", "missing"),
        ("event = [{do = 'rest'}]", "event[1].do", '"reset"?'),
        ("event = [{doo = 'reset'}]", "event[1].doo", '"do"?'),
        ("event = [{reason = ''}]", "event[1].do", "fault, reset, set_route"),
        ("event = [1]", "event[1]", "not a table"),
        ("pins = {a = 1, A = 2}", "pins.a", "twice"),
        ("pins = {'a b' = 1}", "pins.a b", "cannot be a name"),
        ("lead = {speed_kmh = 0}", "lead.speed_kmh", "above 0"),
        ("novelty = 1\nFormat = 2", "format", "upgrade npr"),
        ("format = 0", "format", "at least 1"),
        ('"\\u001b[2J" = 1', "\\x1b[2J", "unknown key"),
    ],
)
def test_an_error_names_file_key_cause_and_fix(text, key, words):
    with pytest.raises(InputError) as refusal:
        story(text)
    assert (refusal.value.file, refusal.value.key) == ("s.toml", key)
    assert words in str(refusal.value)


def test_a_loaded_model_is_frozen_and_survives_a_dump(tmp_path):
    path = tmp_path / "s.toml"
    path.write_text("event = [{do = 'reset'}]\ntrain = [{speed_kmh = 5}]")
    loaded = load(Story, path)
    assert parse(Story, loaded.model_dump(by_alias=True), path) == loaded
    with pytest.raises(ValueError, match="frozen"):
        loaded.format = 2


def test_a_nested_validator_runs_once():
    runs = []

    class Inner(FileModel):
        @model_validator(mode="after")
        def _count(self):
            runs.append(self)
            return self

    class Outer(FileModel):
        inner: Inner

    parse(Outer, {"inner": {}}, "f")
    assert len(runs) == 1
