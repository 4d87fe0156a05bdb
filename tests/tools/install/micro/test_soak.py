"""The compiled Grosuplje image, through its HAL, for a long time in a Pico's heap."""

import ast

import pytest
from support.pico import add_program, output_of, pico_image

from npr.tools.install.micro.compiler import compile_source
from npr.tools.install.micro.image import board_files, write_files
from npr.tools.install.micro.linker import link
from npr.tools.lab.bench.interpreter import micropython, power_on

pytestmark = pytest.mark.slow

PASSAGES = 300  # more than a route's serial number can count
TICK_WRAP_MS = 2**30
SHORT_TIMES_MS = {
    "pre_warning_ms": 600, "lowering_ms": 200, "secured_ms": 900, "release_delay_ms": 200,
    "raising_ms": 200,
}  # fmt: skip


def test_hundreds_of_passages_across_a_tick_wrap_leave_the_heap_as_it_was(tmp_path):
    image = pico_image("grosuplje")
    image["crossing"] |= SHORT_TIMES_MS
    flash = tmp_path / "flash"
    write_files(board_files(image), flash)
    add_program("soak", flash)
    # A channel's image has no Head. Its parts come from the image, so as not to crowd the heap.
    head = "from npr_program import WheelSensor, _LAYOUT, _check_code, _head_id, airtime_ms\n"
    head += "from npr_program import struct, wheel_lines, wrap\n"
    linked = ast.parse(link("npr.firmware.detection.head")).body
    head += ast.unparse(next(each for each in linked if getattr(each, "name", "") == "Head"))
    write_files({"counting_head.mpy": compile_source(head.encode(), "counting_head")}, flash)
    code = power_on(flash, None, tmp_path / "simulation")
    code += f"import soak\nsoak.prepare({TICK_WRAP_MS - 60_000}, {PASSAGES})\nimport main"

    # The world prints a line only once it has seen the booms go down, and up again.
    lines = output_of([*micropython(), "-c", code]).splitlines()

    ended_ms, phases, faults, heap = zip(*(map(int, line.split()) for line in lines), strict=True)
    assert len(lines) == PASSAGES
    assert ended_ms[0] < TICK_WRAP_MS < ended_ms[49]
    assert set(phases) == set(faults) == {0}
    # Frames in flight make it vary. One block a passage would be at least 2,400 bytes.
    assert min(heap[250:]) - min(heap[50:100]) < 512
    print(f"heap in use: {min(heap[50:100])} to {min(heap[250:])}, at most {max(heap)}")
