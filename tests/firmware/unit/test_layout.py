"""The layout that the rules are given, also for an image that release 1 compiled."""

from npr.firmware.layout import layout_of


def zone(*sections):
    named = {"sections": list(sections), "entrances": list(sections), "held": []}
    return named | {
        "gap": True,
        "alarm": False,
        "slowest_ms": 120_000,
        "fastest_ms": 32_000,
        "hide_ms": 0,
    }


def signal(beyond, watch_ms):
    return {"beyond": beyond, "watch_ms": watch_ms, "overruns_ms": 0, "nearer": {}}


def test_a_compiled_layout_is_used_as_it_is():
    assert layout_of({"layout": {"below": ["W"]}, "rules": []}) == {"below": ["W"]}


def test_without_one_only_the_sections_beyond_distant_exits_are_placed():
    distant = {"rule": "distant_exit", "overrun_ms": 20_000}
    rules = [
        {"rule": "approach", "direction": "up", "section": "T1"},
        {"rule": "held_exit", "route_number": 1, "direction": "up", "section": "Jt1"},
        distant | {"route_number": 2, "direction": "down", "section": "K9"},
        distant | {"route_number": 3, "direction": "down", "section": "K7"},
        distant | {"route_number": 5, "direction": "up", "section": "K1"},
        {"rule": "white_light"},
    ]
    assert layout_of({"rules": rules, "secured_ms": 32_000}) == {
        "below": None,
        "slowest_ms": 120_000,
        "stopping_ms": 120_000,
        "lead_ms": {"up": 0, "down": 0},
        "zones": {"up": zone("K1"), "down": zone("K9", "K7")},
        "signals": {
            "1": signal([], 120_000),
            "2": signal(["K9"], 20_000),
            "3": signal(["K7"], 20_000),
            "5": signal(["K1"], 20_000),
        },
    }
