import pytest

from npr.tools.design.checked import load_scenario
from npr.tools.files.errors import InputError

TOP = 'site = "bolehost"\nduration_s = 60\n'
TRAIN = '[[train]]\nfront_km = 32\ndirection = "up"\nspeed_kmh = 90\n'
LONG_TRAIN = TRAIN + "axles = 1000\nlength_m = 1000\n"
FAULT = '[[event]]\ndo = "fault"\n'
EXPECT = "[[expect]]\nat_s = 1\n"
SHUTTLE = "{ front_km = 36, reverse = true }, { front_km = 31, reverse = true }, "


@pytest.fixture
def load(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "run.toml").write_text(text, encoding)
        return load_scenario(tmp_path / "run.toml")[0]

    return run


def test_a_scenario_saved_otherwise_is_the_same(load):
    text = (
        f'{TRAIN}[[event]]\ndo = "set_route"\nroute = "L1"\n{EXPECT}name = "boom.ZA"\nvalue = "up"'
    )
    resaved = text.upper().replace("32", '"32+000"').replace('= "', '= " ').replace("\n", "\r\n")
    assert load(TOP + resaved, "utf-16") == load(TOP + text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TRAIN + "at_s = 61", "train[1].at_s: 61 s is after"),
        (TRAIN + "axles = 999", "do not fit in 100 m"),
        (TRAIN + "axles = 1001", "train[1].axles"),
        (TRAIN + "length_m = inf", "train[1].length_m"),
        (TRAIN + "track = 7", "unknown track"),
        (TRAIN + "stops = [{ front_km = 31 }]", "behind the train"),
        (TRAIN.replace("32", "320"), "nowhere near"),
        (TRAIN * 2001, "2000"),
        (LONG_TRAIN * 51, "51000 axles in all"),
        (LONG_TRAIN + f"stops = [{SHUTTLE * 25}]", "51000 axles in all"),
        ('[[event]]\ndo = "set_route"', "event[1].route: this key is missing"),
        ('[[event]]\ndo = "close"\non = false', "cannot be switched off"),
        ('[[event]]\ndo = "exclusion"', "several crossings"),
        (FAULT + 'fault = "channel_dead"\ntarget = "A"', "several crossings"),
        (FAULT + 'fault = "crank"\ntarget = "ZA"\ncrossing = "P5083"', "no booms"),
        (FAULT + 'fault = "mains_lost"\ntarget = "A"', "takes no target"),
        (FAULT + 'fault = "lamp_out"\ntarget = "C.lef"', 'did you mean "C.left"?'),
        (EXPECT + 'name = "boom.ZA"\nvalue = "shut"', "expect[1].value: unknown value"),
    ],
    ids=range(18),
)
def test_a_mistake_names_its_place(load, text, words):
    with pytest.raises(InputError) as refusal:
        load(TOP + text)
    assert "run.toml: " in str(refusal.value)
    assert words in str(refusal.value)


def test_a_day_and_50000_axles_are_the_most(load):
    assert len(load(TOP.replace("60", "86400") + LONG_TRAIN * 50).trains) == 50
    with pytest.raises(InputError, match="duration_s"):
        load(TOP.replace("60", "86401"))
