"""Both ends of the real socket, on a clock that the test moves, and the command's refusals."""

import json
import os
from contextlib import ExitStack, closing, suppress

import pytest
from support.channel_desk import image_of
from support.lone_channel import LoneChannel
from support.own_sockets import see_only

from npr.tools.service.channel import window
from npr.tools.service.channel.window import Window, address_of, new_socket
from npr.tools.service.recorder import Recorder
from npr.tools.service.status.caller import FROZEN_AFTER_MS, Caller
from npr.tools.service.status.finding import find_channels

UNIT = "channel-131.4-A"


class Hut:
    def __init__(self, folder, mocker, stack):
        self.now_ms, self.folder, self._stack = 10_000, folder, stack
        for module in ("channel.window", "status.caller"):
            mocker.patch(
                f"npr.tools.service.{module}.monotonic_ms", side_effect=lambda: self.now_ms
            )
        see_only(mocker, folder)
        seen = LoneChannel().channel.inspect() | {"missing_ports": [], "recorder": None}
        self.inspect = mocker.Mock(return_value=seen)
        self.window = stack.enter_context(closing(Window(image_of(), self.inspect)))
        self.window.open(str(folder), UNIT)
        self.turn()

    def turn(self, after_ms=window.LOOK_EVERY_MS):
        self.now_ms += after_ms
        self.window.tend()

    def call(self):
        call = self._stack.enter_context(new_socket())
        call.connect(address_of(self.folder, UNIT))
        return call

    def caller(self):
        caller = Caller(*find_channels(self.folder))
        self._stack.callback(caller.hang_up)
        assert caller.poll() in (None, "foreign")
        return caller


@pytest.fixture
def hut(tmp_path, mocker):
    with ExitStack() as stack:
        yield Hut(tmp_path, mocker, stack)


def answer_on(call):
    with suppress(BlockingIOError):
        return call.recv(1 << 18)


def test_an_answer_never_holds_the_key_and_nobody_asking_costs_no_inspection(hut):
    hut.turn()
    hut.inspect.assert_not_called()
    call = hut.call()
    hut.turn()
    answer = answer_on(call)
    assert b"131.4" in answer
    assert image_of()["key"].encode() not in answer


def test_a_crowd_that_leaves_or_never_reads_costs_a_bounded_share_of_each_look(hut):
    hut.call().close()
    calls = [hut.call() for _ in range(10)]
    hut.turn()
    hut.turn(after_ms=window.LOOK_EVERY_MS - 1)
    assert sum(bool(answer_on(call)) for call in calls) == window.CALLERS_AT_A_LOOK - 1
    assert hut.inspect.call_count == 1
    for _ in range(200):
        hut.turn()
        hut.call()  # stuck: it never reads
    caller = hut.caller()
    hut.turn()
    assert caller.poll() == "running"


def test_after_a_stall_it_takes_a_step_before_it_answers(hut):
    call = hut.call()
    hut.turn(after_ms=1000)
    assert answer_on(call) is None
    hut.turn(after_ms=1)
    assert answer_on(call)


def test_an_answer_that_lay_unread_is_not_taken_for_the_present(hut):
    caller = hut.caller()
    hut.turn()
    hut.now_ms += FROZEN_AFTER_MS + 1
    assert caller.poll() is None
    assert caller.poll() is None  # it has asked again
    hut.now_ms += FROZEN_AFTER_MS
    assert caller.poll() == "frozen"
    hut.window.close()
    assert [caller.poll(), caller.poll()][-1] == "dead"


def test_a_frozen_channel_with_a_full_queue_is_not_called_dead(hut):
    with suppress(BlockingIOError):
        while True:
            hut.call()
    caller = hut.caller()
    hut.now_ms += FROZEN_AFTER_MS
    assert caller.poll() == "frozen"


def test_another_users_process_is_not_believed(hut, mocker):
    stranger = mocker.patch("npr.tools.service.status.caller._CREDENTIALS", size=12)
    stranger.unpack.return_value = (1, os.geteuid() + 1, 0)
    assert hut.caller().poll() == "foreign"


def test_a_mistake_in_the_answer_or_a_taken_address_never_stops_the_channel(hut, caplog):
    second = Window(image_of(), hut.inspect)
    second.open(str(hut.folder), UNIT)
    second.tend()
    assert "Address already in use" in caplog.text
    hut.inspect.side_effect = KeyError("mistake")
    hut.call()
    hut.turn()
    assert "KeyError" in caplog.text


@pytest.mark.parametrize(
    ("faults", "status", "heading"),
    [
        ({}, 0, "ok"),
        ({"door": 1}, 0, "ok"),
        ({"mains": 1}, 1, "motnja"),
        ({"mains": 1, "crank": 1}, 1, "napaka"),
        ({"of_a_later_release": 1}, 1, "UNREADABLE"),
    ],
)
def test_the_exit_status_says_whether_all_is_well(hut, npr, mocker, faults, status, heading):
    mocker.patch("npr.tools.service.status.watch.time", sleep=lambda _: hut.turn())
    hut.inspect.return_value["faults"] = faults
    done = npr("status")
    assert done.status == status
    assert f"Channel A of 131.4: {heading}\n" in done.out


def test_a_dead_channel_has_no_states_but_its_latest_records(npr, tmp_path, mocker):
    see_only(mocker, tmp_path, default=tmp_path)
    recorder = Recorder(tmp_path, "channel-Žalec 1/2-B", 1)
    for value in ("first", "second", "\x1b[2J"):
        recorder.record("system", "crashed", value, uptime_ms=0)
    recorder.close()
    done = npr("status", "--records", "2")
    assert done.status == 1
    assert "Channel B of Žalec 1/2: DEAD" in done.out
    assert [line.split()[-1] for line in done.out.splitlines()[-2:]] == ["second", r"\x1b[2J"]
    assert "first" not in done.out


@pytest.mark.parametrize("by_its_own_npr", [False, True])
def test_deployed_channels_are_missed_even_if_they_never_started(
    npr, tmp_path, mocker, by_its_own_npr
):
    release = tmp_path / "releases/2-abc"
    release.mkdir(parents=True)
    for name in "AB":
        (release / f"npr-channel-131.4-{name}.json").write_text(json.dumps(image_of(channel=name)))
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/npr").symlink_to(release / "venv/bin/npr")
    see_only(mocker, tmp_path, deployed=None if by_its_own_npr else tmp_path)
    if by_its_own_npr:
        mocker.patch("sys.prefix", str(release / "venv"))
    shown = json.loads(npr("status", "--json").out)["channels"]
    assert [(each["presence"], each["folder"]) for each in shown] == [
        ("dead", f"{tmp_path}/state/npr-channel-131.4-{name}") for name in "AB"
    ]


def test_no_channel_or_a_wrong_name_is_bad_input(npr, tmp_path, mocker):
    see_only(mocker, tmp_path)
    Recorder(tmp_path / "old", UNIT, 1).close()
    for options, message in (
        ([], "no channel runs or is deployed"),
        (["--state", tmp_path], "no channel has run here"),
        (["--state", tmp_path / "absent"], "cannot open the folder"),
        (["--state", tmp_path / "old", "--crossing", "131.5"], "131.4"),
        (["--state", tmp_path / "old", "--channel", "B"], "--channel"),
    ):
        done = npr("status", *options)
        assert (done.status, done.out) == (2, "")
        assert message in done.err
        assert "Fix:" in done.err
