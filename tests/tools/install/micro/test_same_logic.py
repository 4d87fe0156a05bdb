"""The compiled channel answers under real MicroPython exactly as its source does under CPython."""

import json

import pytest
from support import tracks
from support.pico import add_program, output_of

from npr.firmware.channel.channel import Channel
from npr.tools.design.checked import load_scenario
from npr.tools.install.micro.image import board_files, write_files
from npr.tools.lab.bench.interpreter import micropython, power_on
from npr.tools.lab.sim.simulator import simulate

pytestmark = pytest.mark.slow

TRAIN = 'length_m = 60, axles = 8, speed_kmh = 90, direction = "up"'
FAULTS = """
    { at_s = 3, do = "fault", fault = "link_noise", target = "cross", for_s = 10 AT },
    { at_s = 20, do = "fault", fault = "lamp_out", target = "LAMP.left", for_s = 15 AT },
    { at_s = 30, do = "fault", fault = "channel_dead", target = "A", for_s = 10 AT },
    { at_s = 90, do = "fault", fault = "i2c_stuck", target = "B", for_s = 3 AT },
    { at_s = 100, do = "fault", fault = "mains_lost", for_s = 5 AT },
    { at_s = 102, do = "fault", fault = "station_link_cut", target = "A", for_s = 4 AT },
    { at_s = 108, do = "close" AT },
    { at_s = 110, do = "fault", fault = "channel_frozen", target = "B", for_s = 2 AT },
    { at_s = 114, do = "release" AT },
    { at_s = 125, do = "fault", fault = "power_lost", for_s = 2 AT },
    { at_s = 135, do = "reset", reason = "the track was walked" },
"""
OBSTACLE = '{ at_s = 48, do = "fault", fault = "obstacle", for_s = 10 }'
HEAPS_KB = {"double-track": 400}  # too large for a Pico's margin, and it has too many pins for one
RUNS = {  # a route, where its train starts, a road signal, and where the faults strike
    "grosuplje": ("A1", "front_km = 130.5", "CS1", ""),
    "bolehost": ("L1", 'front_km = 31.88, standing = true, track = "1"', "A", "P5082"),
    "kolobrzeg": ("H", 'front_km = 42.59, standing = true, track = "1"', "S1", ""),
    "double-track": ("", "front_km = 17.8", "S1", ""),
    "every fitting": ("", "front_km = 17.8", "S1", ""),
}


def scenario_file(site, folder):
    route, start, road_signal, crossing = RUNS[site]
    faults = FAULTS.replace("LAMP", road_signal).replace(
        " AT", crossing and f', crossing = "{crossing}"'
    )
    first_event = f'{{ at_s = 0, do = "set_route", route = "{route}" }}' if route else OBSTACLE
    if site == "every fitting":
        site = tracks.saved(tracks.single_line(), folder).name
        # A board reads a backlog in small parts, but the replay needs one block for all of it.
        faults = faults.replace('"B", for_s = 2', '"B", for_s = 1')
    path = folder / "scenario.toml"
    path.write_text(
        f'site = "{site}"\nduration_s = 150\ntrain = [{{ at_s = 0, {start}, {TRAIN} }}]\n'
        f"event = [{first_event}, {faults}]\n"
    )
    return path


class RecordedChannel(Channel):
    def __init__(self, image, *arguments):
        super().__init__(image, *arguments)
        self.image = {key: value for key, value in image.items() if key != "wiring"}
        self.image_file = f"{image['crossing_number']}{image['channel']}.json"
        self.calls = [json.dumps(["start", self.image_file, *arguments])]
        self.results = []

    def step(self, now_ms, inputs, edges, received):
        in_hex = {port: data.hex() for port, data in received.items()}
        self.calls.append(json.dumps(["step", now_ms, inputs, edges, in_hex]))
        outputs, frames, deadline_ms = result = super().step(now_ms, inputs, edges, received)
        sent = [[port, data.hex()] for port, data in frames]
        self.results.append([dict(outputs), sent, deadline_ms])
        return result


@pytest.mark.parametrize("site", RUNS)
def test_every_step_gives_the_same_outputs_frames_and_deadline(site, tmp_path):
    channels = []

    def make_channel(*arguments):
        channels.append(RecordedChannel(*arguments))
        return channels[-1]

    outcome = simulate(*load_scenario(scenario_file(site, tmp_path)), make_channel=make_channel)
    seen = {(change.name, str(change.value)) for change in outcome.changes}
    assert {("road_occupied", "True"), ("status", "motnja"), ("status", "napaka")} <= seen

    write_files(board_files(channels[0].image), tmp_path)
    add_program("replay", tmp_path)
    for channel in channels:
        (tmp_path / channel.image_file).write_text(json.dumps(channel.image))
    (tmp_path / "calls").write_text("".join(f"{call}\n" for c in channels for call in c.calls))
    code = power_on(tmp_path, None, tmp_path / "simulation") + "import replay; replay.run('calls')"
    lines = output_of([*micropython(HEAPS_KB.get(site)), "-c", code]).splitlines()

    expected = [result for channel in channels for result in channel.results]
    assert len(lines) == len(expected) > 3000
    for number, (line, result) in enumerate(zip(lines, expected, strict=True)):
        assert json.loads(line) == result, f"step {number}"
