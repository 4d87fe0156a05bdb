"""From what the inputs read in each step to the wires that are wrong.

A wrong output wire upsets several inputs at once, so those are tried first, as guesses that must
explain more than they spoil. What is left is put down to each input's own wire.
"""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

from npr.firmware.signals import BELL_CURRENT
from npr.tools.install.selftest.steps import HIGH, HOLDS, LOW, TOGGLING, Levels, Step

Pattern = tuple[int, ...]  # one input's level in each step

_READS = {LOW: "is low", HIGH: "is high", TOGGLING: "keeps changing"}
# Inputs show what these drive, as bell_current does for the bell. The rest have only read-backs.
_PROVED = ("heartbeat", "red_left", "red_right", *HOLDS)


class Guess(NamedTuple):
    text: str
    outputs: tuple[str, ...]
    rewire: Callable[[Levels], Levels]  # from what is driven to what arrives


def diagnose(
    steps: list[Step],
    readings: list[Levels],
    expect: Callable[[Levels], Levels],
    spell: Callable[[str], str],
) -> list[str]:
    """`spell` gives a signal's name with its pin."""
    seen = _patterns(readings)
    arriving = [step.driven for step in steps]

    def wrong_after(guess: Guess | None) -> dict[str, Pattern]:
        due = _patterns([expect(guess.rewire(each) if guess else each) for each in arriving])
        return {name: pattern for name, pattern in due.items() if pattern != seen[name]}

    faults = []
    outputs = {name for each in arriving for name in each}
    unseen = outputs.difference(_PROVED, ["bell"] if BELL_CURRENT in seen else [])
    guesses = list(_guesses(sorted(outputs), unseen, spell))
    while wrong := wrong_after(None):
        sound = [
            (len(left), number)
            for number, guess in enumerate(guesses)
            if (left := wrong_after(guess)).keys() < wrong.keys()
        ]
        if not sound:
            break
        best = guesses[min(sound)[1]]
        faults.append(best.text)
        arriving = [best.rewire(each) for each in arriving]
        guesses = [each for each in guesses if not set(each.outputs) & set(best.outputs)]
    return faults + list(_input_faults(steps, seen, wrong, spell))


def _patterns(by_step: list[Levels]) -> dict[str, Pattern]:
    return {name: tuple(levels[name] for levels in by_step) for name in by_step[0]}


def _guesses(outputs: list[str], unseen: set[str], spell: Callable[[str], str]) -> Iterator[Guess]:
    def feedback(name: str) -> str:
        return "this channel's alive" if name == "heartbeat" else spell(f"readback.{name}")

    def fixed(name: str, level: int, text: str) -> Guess:
        if name in unseen:
            text += f", or {feedback(name)} is"
        return Guess(f"output {spell(name)} {text}", (name,), lambda each: each | {name: level})

    def swapped(one: str, other: str) -> Guess:
        text = f"outputs {spell(one)} and {spell(other)} are swapped"
        if one in unseen and other in unseen:
            text += f", or {feedback(one)} and {feedback(other)} are"
        return Guess(
            text,
            (one, other),
            lambda each: each | {one: each.get(other, LOW), other: each.get(one, LOW)},
        )

    yield from (swapped(*pair) for pair in combinations(outputs, 2))
    for name in outputs:
        if name == "heartbeat":
            yield fixed(name, LOW, "is open, or its watchdog relay does not lift")
        else:
            yield fixed(name, LOW, "is open")
            yield fixed(name, HIGH, "is stuck on")


def _input_faults(
    steps: list[Step],
    seen: dict[str, Pattern],
    due: dict[str, Pattern],
    spell: Callable[[str], str],
) -> Iterator[str]:
    names = list(due)
    while names:
        name = names.pop(0)
        twins = [each for each in names if (seen[name], seen[each]) == (due[each], due[name])]
        if twins:
            names.remove(twins[0])
            yield f"inputs {spell(name)} and {spell(twins[0])} are swapped"
        elif set(seen[name]) == {LOW}:
            yield f"input {spell(name)} is open: it is never high"
        elif set(seen[name]) == {HIGH}:
            yield f"input {spell(name)} is stuck high"
        elif all(a + b == HIGH for a, b in zip(seen[name], due[name], strict=True)):
            yield f"input {spell(name)} is inverted: use the contact's other side"
        else:
            step, level = next(
                (step, level)
                for step, level, right in zip(steps, seen[name], due[name], strict=True)
                if level != right
            )
            yield f'input {spell(name)} {_READS[level]} in the step "{step.title}"'
