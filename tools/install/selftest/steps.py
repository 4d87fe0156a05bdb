"""The steps of the walk, and what a rightly wired channel reads in each, with its partner off."""

from typing import NamedTuple

from npr.firmware import signals
from npr.firmware.signals import Image

LOW, HIGH, TOGGLING = 0, 1, 2

Levels = dict[str, int]

ANSWERS = ("healthy", "confirmed")  # to an outside interlocking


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
    for name in outputs:
        if name != "hold":
            effect = ": its contact closes at the interlocking" * (name in ANSWERS)
            steps.append(Step(f"{name} on{effect}", beat | {name: HIGH}))
    if "hold" not in outputs:
        return [*steps, Step("heartbeat stopped: the relay drops", {})]
    reds = {"red_left": HIGH, "red_right": HIGH}
    return [
        *steps,
        Step("hold on: THE BOOMS RISE", beat | reds | {"hold": HIGH}),
        Step("heartbeat stopped with hold on: THE BOOMS FALL", {"hold": HIGH}),
    ]


def expected(crossing: Image, channel: str, inputs: list[str], driven: Levels) -> Levels:
    """Once all has come to rest."""
    alive = driven.get("heartbeat") == TOGGLING
    held = alive and driven.get("hold", LOW) != LOW
    # The circuits are closed, so whatever the walk does not move is high.
    levels = dict.fromkeys(inputs, HIGH) | {"key_emergency": LOW, "alive.A": LOW, "alive.B": LOW}
    levels[f"alive.{channel}"] = int(alive)
    levels |= {f"readback.{name}": driven.get(name, LOW) for name in signals.output_names(crossing)}
    for lamp in signals.lamps(crossing):
        side = lamp.rpartition(".")[2]
        levels[f"lamp.{lamp}"] = driven.get(f"red_{side}", LOW) if alive else HIGH
    levels[signals.BELL_CURRENT] = driven.get("bell", LOW) if alive else LOW
    levels |= dict.fromkeys(signals.boom_inputs(crossing, "up"), int(held))
    levels |= dict.fromkeys(signals.boom_inputs(crossing, "down"), int(not held))
    return {name: levels[name] for name in inputs}
