"""A NiCd battery: its limits, its flat curve, and the count of its charge."""

import pytest
from pytest import approx
from support.plays import site_named

from npr.firmware.link.messages import Report
from npr.tools.files import model
from npr.tools.files.site.image import compile_site
from npr.tools.files.site.model import Supply
from npr.tools.lab.crossing.battery import Battery
from npr.tools.lab.crossing.schedule import Schedule
from npr.tools.service.station.charge import ChargeCounter
from npr.tools.service.station.snapshot import hut_readings

SITE = site_named("bolehost")
NICD = SITE.crossings[0].supply
HOUR_S = 3600


class Meter:
    def __init__(self):
        self.counter, self.now_ms = ChargeCounter(NICD.battery_ah), 0

    def read(self, for_s, amperes, *, mains=False, volts=24):
        self.report = Report()
        self.report.contacts, self.report.battery_dv = 0b111 * mains, round(volts * 10)
        self.report.battery_da = round(amperes * 10)
        for _ in range(for_s):
            self.now_ms += 1000
            self.counter.update(self.now_ms, self.report)
        return self

    def full(self):
        return self.read(5, -0.2, mains=True, volts=28.2)

    @property
    def hours_left(self):
        return hut_readings(NICD, self.report, self.counter.drawn_ah)["hours_left"]


@pytest.mark.parametrize("volts", [25, 23])
def test_the_hours_left_follow_the_charge_drawn_and_not_the_voltage(volts):
    assert Meter().full().read(HOUR_S, 40).read(1, 10, volts=volts).hours_left == 10


def test_a_short_return_of_the_mains_gives_back_only_part_of_what_flowed_in():
    meter = Meter().full().read(HOUR_S, 40).read(1, 0, mains=True).read(HOUR_S, -10, mains=True)
    assert meter.read(1, 10).hours_left == 10.7


def test_a_station_that_starts_in_an_outage_knows_nothing_until_the_battery_is_full():
    meter = Meter().read(60, 10)
    assert meter.hours_left is None
    assert meter.read(60, -10, mains=True).read(1, 10).hours_left is None
    assert meter.full().read(1, 10).hours_left == 14


@pytest.mark.parametrize(("gap_s", "hours_left"), [(58, 1.4), (61, None)])
def test_the_count_bridges_only_a_short_gap_in_the_readings(gap_s, hours_left):
    assert Meter().full().read(1, 100).read(gap_s, 0, volts=0).read(1, 100).hours_left == hours_left


def test_an_exhausted_battery_has_no_hours_left_whatever_was_counted():
    assert Meter().full().read(1, 10, volts=20.9).hours_left == 0


@pytest.mark.parametrize(
    ("keys", "limits_v"),
    [
        ({}, (23, 21.6)),
        ({"chemistry": "NiCd"}, (22.4, 21)),
        ({"chemistry": "nicd", "low_v": 21.5}, (21.5, 21)),
    ],
)
def test_the_chemistry_gives_the_limits_that_the_file_does_not(keys, limits_v):
    supply = model.parse(Supply, {"battery_ah": 140, **keys}, "test")
    assert (supply.low_v, supply.exhausted_v) == limits_v


def test_the_channels_get_those_limits_and_only_written_ones_change_the_checksum():
    def compiled(**keys):
        supply = model.parse(Supply, {"battery_ah": 140, **keys}, "test")
        crossings = tuple(each.model_copy(update={"supply": supply}) for each in SITE.crossings)
        return compile_site(SITE.model_copy(update={"crossings": crossings}))

    nicd = compiled(chemistry="nicd")
    assert nicd["crossings"][0]["supply"]["exhausted_mv"] == 21_000
    assert nicd["checksum"] == compiled()["checksum"]
    assert nicd["checksum"] != compiled(chemistry="nicd", low_v=22)["checksum"]


def test_the_simulated_one_stays_flat_falls_at_the_end_and_shows_its_recharge():
    schedule = Schedule()
    battery = Battery(schedule, NICD, lambda: None)

    def volts_at(hours, charging=False):
        schedule.run_until(round(hours * 3.6e9))
        battery.draw(14, charging=charging)
        return battery.volts

    assert volts_at(0) == approx(NICD.full_v)
    assert [volts_at(hours) for hours in (1, 4, 8)] == approx([24.15] * 3, abs=0.35)
    assert volts_at(9.6) < NICD.low_v
    assert volts_at(10.1) < NICD.exhausted_v
    volts_at(12, charging=True)
    assert battery.amperes == -10
    volts_at(28, charging=True)
    assert battery.amperes == 0
