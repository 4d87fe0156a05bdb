"""The order of the switches, for each state in which a deploy may find a rig."""

import pytest

from npr.tools.install.deploy.agent.switch import Standing

STOPPED = Standing()
STANDBY = Standing(True, 7, "standby", "unknown")
PAIRED = Standing(True, 7, "working", "working")
ALONE = Standing(True, 7, "working", "doubtful")
A, B, STATION = "npr-channel-131.4-A", "npr-channel-131.4-B", "npr-station"


@pytest.fixture
def deploy(npr, mocker, tmp_path):
    """Each named service has a Pi whose agent is a mock. Gives the outcome and the switches."""
    (tmp_path / "key").write_text("5a" * 32)
    mocker.patch("npr.tools.install.deploy.package.pack", return_value=b"")
    mocker.patch("npr.tools.install.deploy.release.Source.terms", return_value={"site": "1"})
    mocker.patch("npr.tools.install.deploy.rollout.PARTNER_WAIT_S", 0)

    def run(standings, rig="grosuplje"):
        switches = []

        def connect(service, _command, _host):
            def call(action, **arguments):
                if action == "switch":
                    switches.append((service, arguments["rejoins"]))
                    standings[service] = PAIRED
                found = {"release": "old", "terms": {"site": "1"}, "proved": True}
                return {
                    "describe": {"has_release": True, "has_user": True, "missing_groups": []},
                    "survey": {service: found | {"standing": standings[service]}},
                }.get(action)

            return mocker.Mock(title=service, call=call)

        mocker.patch("npr.tools.install.deploy.deploy.Connection", connect)
        hosts = [f"--host={service.split('-')[-1]}={service}" for service in standings]
        files = ["--site", "grosuplje", "--rig", rig, "--key", tmp_path / "key"]
        return npr("deploy", *files, *hosts), switches

    return run


@pytest.mark.parametrize(
    ("standings", "expected"),
    [
        ({STATION: STOPPED, A: PAIRED, B: PAIRED}, [(A, True), (B, True), (STATION, False)]),
        ({A: ALONE, B: STANDBY}, [(B, True), (A, True)]),
        ({A: ALONE, B: STOPPED}, [(B, True), (A, True)]),
        ({A: STOPPED, B: STOPPED}, [(A, False), (B, False)]),
        ({A: STANDBY}, [(A, True)]),
    ],
)
def test_who_goes_first_and_who_must_rejoin(deploy, standings, expected):
    done, switches = deploy(dict(standings))
    assert (done.status, switches) == (0, expected)
    assert ("reset" in done.out) == (standings[A] == STOPPED)


def test_a_channel_whose_pico_is_not_working_is_left_alone(deploy):
    done, switches = deploy({A: ALONE}, rig="grosuplje-pi-pico")
    assert (done.status, switches) == (2, [])
    assert "its partner is not working" in done.err


def test_the_partner_is_asked_too(deploy):
    done, switches = deploy({A: PAIRED, B: Standing(True, 7, "leaving", "unknown")})
    assert (done.status, switches) == (1, [])
    assert "its partner is not working" in done.err
