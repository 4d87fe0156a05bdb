"""Signals, commands, the picture and availability, each kept and then broken."""

import pytest
from support.sketch import Sketch, entry, exit_, from_the_line


def grosuplje(duration_s=60):
    return Sketch("grosuplje", duration_s)


def bolehost(duration_s=30):
    return Sketch("bolehost", duration_s)


def test_a_signal_is_at_stop_under_napaka_in_a_mode_and_without_a_route():
    assert grosuplje().route("11", 0).failed() == set()
    assert grosuplje().route("11", 0).napaka(5).failed() == {"proceed_under_napaka"}
    assert bolehost().route("L1", 0).mode("exclusion", 5).failed() == {"proceed_in_mode"}
    refused = grosuplje().command(0, "set_route", "refused", route="11").proceed("11", 0)
    assert refused.failed() == {"proceed_without_route"}


@pytest.mark.parametrize("fault", ["station_dead", "station_frozen"])
@pytest.mark.parametrize(("stop_s", "failed"), [(5.9, set()), (6.1, {"station_relay"})])
def test_signals_fall_within_a_second_of_the_stations_death(fault, stop_s, failed):
    assert grosuplje().route("11", 0, stop_s).fault(fault, None, 5).napaka(6).failed() == failed


@pytest.mark.parametrize(
    "doubt",
    [
        lambda run: run.command(1, "reset"),
        lambda run: run.fault("lamp_out", "CS1.left", 1, 6).motnja(2),
    ],
)
def test_in_doubt_the_road_closes_before_a_signal_clears(doubt):
    assert doubt(grosuplje()).route("11", 10).failed() == {"cleared_in_doubt"}
    proved = doubt(grosuplje(200)).command(10, "set_route", route="11").warning(10, 96)
    proved.proceed("11", 42, 51).train(43, 132.4, "down", track="1")
    assert proved.route("21", 150).failed() == set()


def test_an_accepted_closing_holds_once_it_is_heard():
    def unheard():
        run = grosuplje(40).command(5, "close").napaka(2)
        return run.fault("station_link_cut", "A", 1, 20).fault("station_link_cut", "B", 1, 20)

    assert unheard().warning(21).failed() == set()
    assert unheard().failed() == {"order_holds"}


@pytest.mark.parametrize("closing", ["close", "close_for_train"])
def test_a_refused_release_or_reset_ends_no_closing(closing):
    run = grosuplje().command(1, closing).warning(1, 40)
    run.command(33, "release", "refused").command(33, "reset", "refused")
    assert run.failed() == {"order_holds"}


def test_the_key_switch_holds():
    assert grosuplje().state("key_close", True, 1).failed() == {"order_holds"}


def test_a_mode_is_in_force_exactly_as_it_was_accepted():
    assert bolehost().mode("traffic_rest", 1, 20).failed() == set()
    assert bolehost().command(1, "traffic_rest", on=True).failed() == {"order_holds"}
    acted = bolehost().command(1, "traffic_rest", "refused", on=True).state("traffic_rest", True, 1)
    assert acted.failed() == {"only_as_ordered"}


def test_a_refused_reset_leaves_no_mark():
    assert grosuplje().command(9, "reset").state("cautious", True, 9).failed() == set()
    refused = grosuplje().command(9, "reset", "refused").state("cautious", True, 9)
    assert refused.failed() == {"only_as_ordered"}
    tested = grosuplje().command(7, "test_plate", point="IM").command(9, "reset", "refused")
    assert tested.state("cautious", True, 8).failed() == set()


@pytest.mark.parametrize(
    ("site", "section", "failed"),
    [("grosuplje", "K9", True), ("kolobrzeg", "JtW", True), ("kolobrzeg", "JtTa", False)],
)
def test_no_reset_under_a_vehicle_that_no_signal_holds(site, section, failed):
    run = Sketch(site, 60).state(f"section.{section}", "occupied", 1).command(50, "reset")
    assert run.failed() == ({"reset_evidence"} if failed else set())


@pytest.mark.parametrize(("reset_s", "failed"), [(38, {"reset_evidence"}), (41, set())])
def test_no_reset_soon_after_a_section_changed_or_a_signal_was_put_back(reset_s, failed):
    changed = grosuplje().state("section.K9", "occupied", 5, 10)
    assert changed.command(reset_s, "reset").failed() == failed
    assert grosuplje().route("11", 0, 10).command(reset_s, "reset").failed() == failed


def test_a_lost_channel_shows():
    assert grosuplje().state("alive.A", False, 5).failed() == {"loss_shown"}
    assert grosuplje().state("alive.A", False, 5).motnja(6).failed() == set()


@pytest.mark.parametrize("fault", [("crank", "Z1"), ("mains_lost",), ("sensor_dead", "IM.A")])
def test_ok_is_false_while_a_fault_stands(fault):
    assert grosuplje().fault(*fault).motnja(1).failed() == set()
    assert grosuplje().fault(*fault).motnja(1, 30).failed() == {"ok_is_true"}


def test_a_fault_that_nothing_could_reveal_leaves_ok_true():
    hidden = grosuplje().fault("boom_stuck", "Z1").fault("input_stuck_on", "A.wheel.IM.1")
    hidden.fault("mains_lost").fault("input_stuck_on", "A.mains").fault("input_stuck_on", "B.mains")
    assert hidden.failed() == set()


def test_a_jam_that_has_shown_is_known_until_it_is_repaired():
    def jammed(repaired_s):
        run = grosuplje(90).fault("boom_stuck", "Z1", 0, repaired_s).napaka(30, 70)
        return run.command(1, "close").command(35, "release").warning(1, 42, but=["Z1"])

    assert jammed(65).failed() == set()
    assert jammed(900).failed() == {"ok_is_true"}


@pytest.mark.parametrize("lines", ["1", "12"])
def test_a_point_that_missed_a_train_is_known(lines):
    def blind():
        run = entry().warning(3, 46.2)
        for line in lines:
            run.fault("input_stuck_on", f"B.wheel.VM1.{line}")
        return run

    assert blind().motnja(8).failed() == set()
    assert blind().motnja(8, 50).failed() == {"ok_is_true"}


def test_secured_is_true_of_the_world():
    def closed(**but):
        return grosuplje().command(1, "close").warning(1, **but).motnja(1)

    assert closed().state("secured", True, 33).failed() == set()
    assert closed().state("secured", True, 30).failed() == {"secured_is_true"}
    assert closed(but=["Z1"]).state("secured", True, 33).failed() == {"secured_is_true"}
    assert "secured_is_true" in closed(but=["CS1"]).state("secured", True, 33).failed()
    broken = closed().fault("boom_broken", "Z1", 40).state("secured", True, 33)
    assert broken.failed() == {"secured_is_true"}


def test_a_closed_road_needs_a_reason_that_the_station_shows():
    assert grosuplje().warning(1).failed() == {"reopening"}
    assert grosuplje().warning(1).motnja(2).failed() == set()
    assert grosuplje().warning(1).state("section.T1", "disturbed", 1).failed() == set()
    assert exit_(120).warning(8.4).failed() == {"reopening"}


def test_one_lost_channel_is_no_such_reason():
    assert from_the_line(130).dead("A", 1).motnja(2).warning(6).failed() == {"reopening"}


def test_a_reset_reopens_the_road_if_a_sound_channel_is_there():
    def stranded(b_back_s):
        run = grosuplje(120).dead("B", 1, b_back_s).fault("i2c_stuck", "A", 10)
        return run.napaka(2).command(70, "reset")

    assert stranded(20).warning(11, 80).failed() == set()
    assert stranded(20).warning(11).failed() == {"way_out"}
    assert stranded(900).warning(11).failed() == set()


def test_but_not_past_a_point_that_has_yet_to_count_again():
    def mended():
        run = grosuplje(120).fault("input_stuck_on", "A.wheel.IM.1", 0, 20).dead("B", 1)
        return run.napaka(2).warning(11).command(70, "reset")

    assert mended().failed() == set()
    assert mended().command(30, "test_plate", point="IM").failed() == {"way_out"}
