import struct

from npr.firmware.channel.events import EventLog
from npr.firmware.clock import Clock
from npr.firmware.faults import FAULTS
from npr.firmware.link.link import STAMP_WRAP_MS
from npr.firmware.link.messages import COMMAND_EVENT, EVENT, FAULT_EVENT, PASSAGE_EVENT, PHASE_EVENT


def fetch(log, number=0, most=1000, **keys):
    return list(struct.iter_unpack(EVENT, log.since(number, most, **keys)))


def test_events_are_numbered_and_stamped():
    log = EventLog(clock := Clock(5))
    log.add(PHASE_EVENT, 2)
    clock.begin(STAMP_WRAP_MS + 7)
    log.add(COMMAND_EVENT, 3, 4)
    assert fetch(log) == [(0, 5, PHASE_EVENT, 2, 0), (1, 7, COMMAND_EVENT, 3, 4)]


def test_the_station_gets_the_oldest_that_it_lacks_of_the_last_128():
    log = EventLog(Clock(0))
    for value in range(300):
        log.add(PHASE_EVENT, 0, value)
    assert [event[4] for event in fetch(log)] == list(range(300 - 128, 300))
    assert [event[0] for event in fetch(log, 255, 3)] == [255, 256, 257]
    assert fetch(log, 300) == []


def test_a_fault_is_recorded_when_it_comes_spreads_and_goes():
    log = EventLog(Clock(0))
    for faults in ({"door": 1}, {"door": 1}, {"door": 1, "crank": 2}, {"crank": 6}):
        log.note_faults(faults)
    assert [(kind, FAULTS[code], places) for _, _, kind, code, places in fetch(log)] == [
        (FAULT_EVENT, "door", 1),
        (FAULT_EVENT, "crank", 2),
        (FAULT_EVENT, "door", 0),
        (FAULT_EVENT, "crank", 6),
    ]


def test_a_station_of_version_1_is_spared_the_events_that_it_cannot_read():
    log, oldest_unknown = EventLog(Clock(0)), FAULTS.index("blind_point")
    log.add(PASSAGE_EVENT, 0, 320)
    for code in range(oldest_unknown - 1, len(FAULTS)):
        log.add(FAULT_EVENT, code, 1)
    for _ in range(2):
        log.add(PHASE_EVENT, oldest_unknown)
    assert len(fetch(log)) == log.count
    assert [event[0] for event in fetch(log, most=2, version_1=True)] == [1, log.count - 2]
