"""Compiles a crossing's optional equipment. `npr.firmware.channel.fittings` runs it."""

from collections.abc import Iterator, Sequence

from npr.firmware.signals import Image
from npr.tools.files.site.cables import cables_of
from npr.tools.files.site.driver_signals import driver_signals_of
from npr.tools.files.site.model import Crossing, Site


def compile_fittings(site: Site, crossing: Crossing) -> Iterator[Image]:
    if ways := [cable.direction for cable in cables_of(site) if cable.crossing is crossing]:
        inputs = [f"{contact}.{way}" for way in ways for contact in ("no_demand", "timing")]
        yield _fitting("cables", ["healthy", "confirmed"], inputs)
    if crossing.obstacle_detector:
        yield _fitting("obstacle_detector", [], ["no_obstacle"])
    if crossing.exit_booms:
        delay_ms = round(crossing.exit_delay_s * 1000)
        yield _fitting("exit_booms", ["hold_exit"]) | {"delay_ms": delay_ms}
    if crossing.another_train:
        yield _fitting("another_train", ["another_train"])
    if crossing.preempt:
        yield _fitting("traffic_lights", ["no_preempt", "booms_down", "train_on_road"])
    if signals := driver_signals_of(site, crossing):
        outputs = ["protected", *(signal.name for signal in signals)]
        yield _fitting("driver_signals", outputs) | {"sections": [s.section for s in signals]}


def _fitting(name: str, outputs: list[str], inputs: Sequence[str] = ()) -> Image:
    return {"fitting": name, "outputs": outputs, "inputs": list(inputs)}
