"""The wired back end on connected mock pins, with a real channel loop behind each set of wires."""

import gc
import threading
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import pytest
from support.mock_pi import Cables, MockPi

from npr.firmware import loop
from npr.firmware.channel.channel import Channel
from npr.hal.errors import HardwareError
from npr.tools.files import shipped
from npr.tools.files.errors import InputError
from npr.tools.files.rig.images import channel_image, player_wiring
from npr.tools.files.rig.load import read_rig
from npr.tools.files.scenario.faults import Injection
from npr.tools.files.site.load import read_site
from npr.tools.lab.bench.bench import Bench
from npr.tools.lab.bench.player import CannotInject, PlayerBoard
from npr.tools.lab.crossing.schedule import Schedule
from npr.tools.lab.hil.crossing import Crossing
from npr.tools.lab.hil.session import Session
from npr.tools.service.process import new_boot_id

KEY = bytes(range(32))
QUICK_SITE = Path(__file__).with_name("quick-site.toml")
SITE = read_site(QUICK_SITE)
# Here both channels share one interpreter with the world, so a stall stops all three at once.
RIG_TEXT = (
    shipped.locate("rig", "tabletop-wired")
    .read_text(encoding="utf-8")
    .replace("watchdog_s = 0.6", "watchdog_s = 1")
    .replace("ride_through_s = 1.0", "ride_through_s = 1.5")
)


@pytest.fixture
def wire_up(tmp_path, mocker):
    """Builds the shipped wired rig, starts its channels, and returns the path of its file."""
    with ExitStack() as cleanup:
        gc.freeze()  # or a full collection of pytest's heap would be such a stall
        cleanup.callback(gc.unfreeze)
        cables = cleanup.enter_context(closing(Cables()))

        def build(*, swapped=(), running=True, extra=""):
            text, far_ends = RIG_TEXT + extra, {}
            for name in ("A.cross", "A.station", "B.cross", "B.station"):
                near_end, far_ends[name] = cables.lay()
                text = text.replace(f'"/dev/npr/{name}"', f'"{near_end}"')
            (tmp_path / "npr.key").write_text(KEY.hex())
            path = tmp_path / "rig.toml"
            path.write_text(text, encoding="utf-8")
            rig = read_rig(path, SITE)
            player = MockPi(player_wiring(rig, rig.player))
            mocker.patch(
                "npr.tools.lab.bench.player.open_board", side_effect=lambda _: player.open()
            )
            crossed = dict(zip(swapped, reversed(swapped), strict=True))
            for unit in rig.channels:
                image = channel_image(SITE, rig, unit, KEY)
                for port, place in image["wiring"]["ports"].items():
                    place["device"] = far_ends[f"{unit.name}.{port}"]
                pi = MockPi(image["wiring"])
                for signal in unit.pins:
                    at_player = crossed.get(f"{unit.name}.{signal}", f"{unit.name}.{signal}")
                    if unit.drives(signal):
                        pi.wires[signal] = partial(player.set_input, at_player)
                    else:
                        player.wires[at_player] = partial(pi.set_input, signal)
                if running:
                    start_channel(pi, image, cleanup)
            build.player = player
            return path

        yield build


def start_channel(pi, image, cleanup):
    board, stop = pi.open(), threading.Event()
    channel = Channel(image, new_boot_id(), board.now_ms(), False)
    thread = threading.Thread(target=loop.run, args=(channel, board, lambda: not stop.is_set()))
    thread.start()
    cleanup.callback(thread.join)
    cleanup.callback(stop.set)


@pytest.mark.realtime
def test_cold_channels_are_brought_into_service_and_see_a_fault_through_the_wires(wire_up):
    with closing(Session(str(QUICK_SITE), str(wire_up()))) as session:
        crossing = Crossing(session)
        assert session.bench.channels == []
        at_start = ("status", "boom.Z1", "cautious", "alive.A", "alive.B", "route")
        assert [crossing.state(name) for name in at_start] == [
            "ok", "up", False, True, True, "none",
        ]  # fmt: skip

        with pytest.raises(pytest.skip.Exception, match="cannot inject channel_frozen A"):
            crossing.inject("channel_frozen", "A")
        assert session.call(session.bench.world.faults) == []

        crossing.inject("boom_broken", "Z2")
        crossing.wait_for("status", "napaka")
        assert session.breaches() == []


@pytest.mark.realtime
def test_two_swapped_wires_keep_the_rig_out_of_service_and_are_named(wire_up, mocker):
    mocker.patch("npr.tools.lab.bench.commissioning.PATIENCE_S", 3)
    rig = read_rig(wire_up(swapped=("B.boom.Z1.intact", "B.readback.bell")), SITE)
    with pytest.raises(InputError, match="did not come into service") as error, Bench(SITE, rig):
        pass
    assert "channel B, bell: An output reads back differently" in error.value.cause


def test_a_channel_can_be_killed_only_through_a_reset_pin(wire_up):
    rig = read_rig(wire_up(running=False, extra='A.reset = "0x21.B7"\n'), SITE)
    held = threading.Event()
    wire_up.player.wires["A.reset"] = lambda level: held.set() if level else None
    with closing(PlayerBoard(rig, Schedule())) as board:
        a, _ = (
            board.make_channel(channel_image(SITE, rig, unit, KEY), print, print)
            for unit in rig.channels
        )
        board.check(Injection("model", "channel_dead", "A"))
        board.check(Injection("model", "lamp_out", "CS1.left"))
        for fault in [("channel_dead", "B"), ("power_lost", None), ("battery_low", None)]:
            with pytest.raises(CannotInject, match=fault[0]):
                board.check(Injection("model", *fault))
        a.kill()
        assert held.wait(20)


def test_a_player_whose_expanders_are_silent_blames_itself(wire_up):
    rig = read_rig(wire_up(running=False), SITE)
    del wire_up.player.chips.by_address[0x22]
    schedule = Schedule()
    with closing(PlayerBoard(rig, schedule)), pytest.raises(HardwareError, match="own expanders"):
        schedule.run_until(3_000_000)


def test_a_missing_adapter_or_key_stops_the_bench(wire_up, tmp_path):
    path = wire_up(running=False)
    with (
        pytest.raises(HardwareError, match=r"A\.cross is missing"),
        Bench(SITE, read_rig("tabletop-wired", SITE)),
    ):
        pass
    (tmp_path / "npr.key").unlink()
    with pytest.raises(InputError, match="key cannot be read"), Bench(SITE, read_rig(path, SITE)):
        pass
