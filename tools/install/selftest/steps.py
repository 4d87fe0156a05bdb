"""The steps of the walk, and what a rightly wired channel reads in each, with its partner off."""

from typing import NamedTuple

from npr.firmware import signals
from npr.firmware.signals import Image

LOW, HIGH, TOGGLING = 0, 1, 2

Levels = dict[str, int]

HOLDS = ("hold_exit", "hold")  # in the order of raising, so that the way out is never shut alone

_EFFECTS = {
    **dict.fromkeys(("healthy", "confirmed"), ": its contact closes at the interlocking"),
    **dict.fromkeys(
        ("no_preempt", "booms_down", "train_on_road"), ": its contact closes at the road junction"
    ),
    "protected": ": every driver's signal must stay dark",
}


class Step(NamedTuple):
    title: str
    driven: Levels  # every other output is low


def plan(crossing: Image) -> list[Step]:
    outputs = signals.switched_outputs(crossing)
    beat = {"heartbeat": TOGGLING}
    steps = [Step("everything off", {})]
    steps += [Step(f"{name} on, with the watchdog relay down", {name: HIGH}) for name in outputs]
    steps.append(Step("heartbeat held high, which must not lift the relay", {"heartbeat": HIGH}))
    steps.append(Step("heartbeat running: the relay lifts, and the reds go out", beat))
    # One at a time, so that no driver's signal shows protected.
    steps += [
        Step(f"{name} on{_effect(name)}", beat | {name: HIGH})
        for name in outputs
        if name not in HOLDS
    ]
    holds = [name for name in HOLDS if name in outputs]
    if not holds:
        return [*steps, Step("heartbeat stopped: the relay drops", {})]
    held: Levels = {}
    reds = {"red_left": HIGH, "red_right": HIGH}
    for name in holds:
        held = held | {name: HIGH}
        booms = "EXIT BOOMS" if name == "hold_exit" else "ENTRY " * (len(holds) > 1) + "BOOMS"
        steps.append(Step(f"{name} on: THE {booms} RISE", beat | reds | held))
    return [*steps, Step(f"heartbeat stopped with {' and '.join(holds)} on: THE BOOMS FALL", held)]


def _effect(output: str) -> str:
    if output.startswith("driver_signal."):
        return ": that signal alone shows unprotected"
    return _EFFECTS.get(output, "")


def expected(crossing: Image, channel: str, inputs: list[str], driven: Levels) -> Levels:
    """Once all has come to rest."""
    alive = driven.get("heartbeat") == TOGGLING
    # The circuits are closed, so whatever the walk does not move is high.
    levels = dict.fromkeys(inputs, HIGH) | {"key_emergency": LOW, "alive.A": LOW, "alive.B": LOW}
    levels[f"alive.{channel}"] = int(alive)
    levels |= {f"readback.{name}": driven.get(name, LOW) for name in signals.output_names(crossing)}
    for lamp in signals.lamps(crossing):
        side = lamp.rpartition(".")[2]
        levels[f"lamp.{lamp}"] = driven.get(f"red_{side}", LOW) if alive else HIGH
    levels[signals.BELL_CURRENT] = driven.get("bell", LOW) if alive else LOW
    for number, boom in enumerate(crossing["booms"]):
        hold = "hold_exit" if crossing.get("exit_booms", 0) >> number & 1 else "hold"
        held = alive and driven.get(hold, LOW) != LOW
        levels |= {f"boom.{boom}.up": int(held), f"boom.{boom}.down": int(not held)}
    return {name: levels[name] for name in inputs}
