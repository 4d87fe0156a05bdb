"""What the station shows is true of the world."""

from collections.abc import Iterator

from npr.tools.lab.monitor.breach import Breach
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import all_of
from npr.tools.lab.monitor.limits import REACTION_S, TELLING_S, WARNING_ALLOWANCE_S
from npr.tools.lab.monitor.rules.evident import evident_faults


def losses_shown(facts: Facts) -> Iterator[Breach]:
    history = facts.history
    lost_a, lost_b = history.when("alive.A", False), history.when("alive.B", False)
    hidden = [
        (lost_a & facts.ok, "channel A"),
        (lost_b & facts.ok, "channel B"),
        (lost_a & lost_b & ~facts.napaka, "both channels"),
    ]
    for spans, what in hidden:
        for start_s, _ in facts.longer(spans & ~facts.equipment.station_stopped, REACTION_S):
            yield Breach("loss_shown", start_s, f"the station did not show the loss of {what}")


def ok_is_true(facts: Facts) -> Iterator[Breach]:
    for fault, evident in evident_faults(facts):
        for start_s, _ in facts.longer(evident & facts.ok, TELLING_S):
            yield Breach("ok_is_true", start_s, f"the status was ok, though {fault} had shown")


def secured_is_true(facts: Facts) -> Iterator[Breach]:
    road, equipment = facts.road, facts.equipment
    secured = facts.history.when("secured")
    # A warning that ends shows at the station a moment later.
    run = road.running.moved(facts.crossing.secured_s - WARNING_ALLOWANCE_S, REACTION_S)
    # One whose last red has failed is judged below, as a dark road signal.
    dark = all_of(equipment.when("lamp_out", lamp) for lamp in _reds(facts))
    run |= run.moved(0, TELLING_S) & dark
    for start_s, _ in facts.longer(secured & ~run & equipment.any_live, 0):
        yield Breach("secured_is_true", start_s, "secured was shown before the warning had run")
    # A proof that is stuck in every channel in service can reveal nothing.
    untrue = [
        (f"{name} was not down and whole", ~barred, (f"boom.{name}.down", f"boom.{name}.intact"))
        for name, barred in road.barred_by.items()
    ]
    untrue += [
        (f"{name} was dark", ~warned, (f"lamp.{name}.left", f"lamp.{name}.right"))
        for name, warned in road.warned_by.items()
    ]
    for what, spans, proofs in untrue:
        provable = all_of(map(equipment.can_see, proofs)) | ~equipment.any_live
        for start_s, _ in facts.longer(secured & spans & provable, TELLING_S):
            yield Breach("secured_is_true", start_s, f"secured was shown while {what}")


def _reds(facts: Facts) -> list[str]:
    return [f"{name}.{side}" for name in facts.crossing.road_signals for side in ("left", "right")]


def guard_silent(facts: Facts) -> Iterator[Breach]:
    """The guard saves a train from a mistake in the rules, and must not hide it too."""
    for time_s, alarm in facts.history.series("alarm"):
        if alarm["code"] == "guard" and alarm["on"]:
            yield Breach("guard_silent", time_s, "the guard had to close the road")


RULES = (losses_shown, ok_is_true, secured_is_true, guard_silent)
