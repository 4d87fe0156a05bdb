"""Every fault that the station can show: how grave it is, its cause and its remedy."""

from typing import NamedTuple

from npr.firmware.faults import NAPAKA

STATUSES = ("ok", "motnja", "napaka")


class Advice(NamedTuple):
    places: str | None  # what the bits of a channel's report of it stand for
    cause: str
    remedy: str


_RETRY = "It clears when the input moves again, as at the next closing."

ADVICE = {
    "output_stuck": Advice(
        "outputs", "An output reads back differently from how it is driven.",
        "Check that output's relay and its read-back contact.",
    ),
    "lamp_proof": Advice(
        "lamps", "This channel's lamp proof does not follow the lamp.",
        f"Check the current sensor and its wire. {_RETRY}",
    ),
    "limit_switch": Advice(
        "booms", "This channel's limit switch does not follow the boom.",
        f"Check the switch and its wire. {_RETRY}",
    ),
    "i2c_bus": Advice(
        None, "The I2C bus hangs, or an expander does not answer.",
        "Check the bus wiring and the expanders' supply.",
    ),
    "expander": Advice(
        None, "An expander lost its set-up, as after a brown-out.",
        "Check the expanders' supply and reset pins.",
    ),
    "sensor": Advice(
        "points", "The counting point is silent, or gives impossible pulses.",
        "Check the sensor, its head and the cable.",
    ),
    "disturbed": Advice(
        "sections", "The count of axles is lost or impossible.",
        "Make sure that the track is empty, then reset. A withdrawn channel rejoins by itself.",
    ),
    "relay_open": Advice(
        None, "The watchdog relay is down although the heartbeat runs.",
        "Check the heartbeat wire, the relay and its read-back.",
    ),
    "relay_welded": Advice(
        None, "The watchdog relay stayed up without a heartbeat.",
        "Replace the relay or mend its read-back. The next train or a reset proves it.",
    ),
    "partner_down": Advice(
        None, "The channel's watchdog relay is down.",
        "Look at that channel's own faults, its supply and its process.",
    ),
    "partner_relay": Advice(
        None, "This channel did not see its partner's relay drop when it was proved.",
        "Check this channel's read-back of the other relay. The next train proves it.",
    ),
    "cross_link": Advice(None, "The channel does not hear its partner.", ""),
    "station_link": Advice(None, "The channel does not hear the station.", ""),
    "disagreement": Advice(
        "aspects", "The channels disagree. The more restrictive one is obeyed.",
        "Compare both channels' inputs. If the counts differ, check the track and reset.",
    ),
    "demand_not_proved": Advice(
        None, "Only one channel took up or dropped the demand for the last train.",
        "Check both channels' sensors and station lines. The next train proves it.",
    ),
    "lamp_out": Advice("lamps", "A red lamp does not light.", "Replace the lamp."),
    "filament": Advice(
        None, "The cold check finds a red lamp open.",
        "Close the crossing to see which one, and replace it.",
    ),
    "bell_out": Advice(
        None, "The bells' current does not follow their strokes.",
        "Close the crossing and listen. If they ring, check each channel's bell_current.",
    ),
    "boom_not_up": Advice(
        "booms", "The boom is not upright.", "Check its drive, and what may be holding it."
    ),
    "long_warning": Advice(
        None, "The warning has been on for too long.",
        "Find the train or the demand. If the track is empty, reset.",
    ),
    "lone_axle": Advice(
        "sections", "One axle is left after a train, so the road stays closed. It is a miscount.",
        "Make sure that the track is empty, then reset.",
    ),
    "mains": Advice(
        None, "Mains is lost, and the crossing runs on its battery.",
        "Restore mains before the hours left run out.",
    ),
    "rectifier": Advice("rectifiers", "A rectifier has failed.", "Check its fuse, or replace it."),
    "battery_low": Advice(None, "The battery is low.", "Restore mains, or bring a generator."),
    "meter": Advice(
        None, "The battery meter or the thermometer does not answer.", "Check its I2C wiring."
    ),
    "temperature": Advice(
        None, "The hut is too cold or too warm.", "Check its heating and ventilation."
    ),
    "door": Advice(None, "The hut's door is open.", "If nobody is expected there, send someone."),
    "no_cover": Advice(
        None, "A channel is faulty and the other cannot take over, so the road is kept closed.",
        "Mend the faults listed with this one. If a count was lost, reset.",
    ),
    "cold_start": Advice(
        None, "Both channels have started afresh, so nothing is known of the track.",
        "Make sure that the track is empty, then reset and acknowledge.",
    ),
    "reds_out": Advice(
        "road_signals", "Both reds of a road signal are out.",
        "Have trains stop before the crossing, and replace the lamps.",
    ),
    "boom_not_down": Advice(
        "booms", "The boom did not come down in time.",
        "Have trains stop before the crossing. Free the boom, or clear what it waits for, then "
        "close once to prove it.",
    ),
    "boom_broken": Advice(
        "booms", "The boom is broken.", "Have trains stop before the crossing, and replace it."
    ),
    "crank": Advice(
        "booms", "The hand crank is inserted, so the boom is not driven.",
        "Take the crank out when the work is done.",
    ),
    "battery_exhausted": Advice(
        None, "The battery is exhausted, so the road is kept closed.", "Restore the supply."
    ),
    "unannounced": Advice(
        None, "A train reached the crossing with no warning running.",
        "Find out how it came there before trains run again.",
    ),
    "partner_napaka": Advice(
        None, "The channel that the station cannot hear has found protection not assured.",
        "Mend its station line to see the cause.",
    ),
    "blind_point": Advice(
        "points", "The counting point missed a train, or pulsed on one line only.",
        "Mend it, and let it count a whole axle: a test plate will do. Then reset.",
    ),
    "missed_section": Advice(
        "reported", "The section did not show a train, so every route closes the road first.",
        "Mend the section. It clears when it shows a train again.",
    ),
    "uninvited": Advice(
        None, "A vehicle has passed a signal at stop, or shows where no signal holds it.",
        "Find it. If the section has failed, open the road in emergency until it is mended.",
    ),
    "short_warning": Advice(
        None, "A train got less than its whole warning. The record has how much.",
        "Check its speed, and whether it passed a signal at stop.",
    ),
    "boom_up": Advice(
        None, "A train reached the road before every boom was down.",
        "Check its speed, and the booms.",
    ),
    "train_in_mode": Advice(
        None, "An axle ran towards the crossing during traffic rest or exclusion.",
        "End the mode before any train runs.",
    ),
    "guard": Advice(
        None, "The guard found a vehicle that could reach an open road, and keeps it closed.",
        "This is a mistake in npr or in the site file: keep the record, and report it. Then reset.",
    ),
    "missed_order": Advice(
        None, "The channel was left alone after it may have missed an order or a train.",
        "Mend its lines. Make sure that the track is empty, then reset.",
    ),
    "unseen_train": Advice(
        None, "A train may be on its way where nothing shows it, so the road stays closed.",
        "Wait until the slowest train would have come. If one is still expected then, and the "
        "track is empty, reset.",
    ),
    "demand_cable": Advice(
        "cables", "The interlocking's demand does not agree with its route or its hold timer.",
        "Check that direction's demand relay, timer and cable. Its next train proves them.",
    ),
    "obstacle": Advice(
        None, "Something stands between the booms, or its detector has failed. Any exit booms "
        "stay up.",
        "Have trains stop before the crossing. If it is empty, check the detector and its wires.",
    ),
    # Found by the station itself.
    "signal_not_permitted": Advice(
        None, "The interlocking shows a signal at proceed without permission, so the road is "
        "kept closed until a train could have stopped.",
        "Have trains stop before the crossing. Check that signal's stop and may_clear contacts.",
    ),
    "signal_not_clearing": Advice(
        None, "The signal did not clear with its permission, so its route was given up.",
        "If the interlocking has no reason of its own, check the contacts of that signal.",
    ),
    "route_waits": Advice(
        None, "The interlocking's route is not taken up while the last train is still in its own, "
        "or while the station cannot record.",
        "If that train has gone another way, make sure that the track is empty, then reset.",
    ),
    "stray_route": Advice(
        None, "The interlocking shows a route that the crossing has not taken up, so the road is "
        "kept closed.",
        "Cancel it, and set it again if it is wanted. If it is not set, check its unset contact.",
    ),
    "silent": Advice(None, "The station does not hear the channel.", ""),
    "out_of_service": Advice(
        None, "The channel is not protecting the road.",
        "It rejoins by itself once it is sound, the road is open and the track is clear.",
    ),
    "no_channel": Advice(
        None, "No working channel is heard.",
        "Have trains stop before the crossing. Check its supply and both station lines.",
    ),
    "recorder": Advice(
        None, "The station cannot record, so it refuses to open the road or clear a signal.",
        "Make room on its disk, or replace it.",
    ),
    "clock": Advice(
        None, "The station's wall clock jumped. Nothing is timed by it, but records carry it.",
        "Check its time source.",
    ),
}  # fmt: skip

# By link.TROUBLES.
LINK_REMEDIES = (
    "Nothing arrives: check the far end's supply and process, the cable and the adapter.",
    "Frames fail their check: give both ends the same key and baud rate, and look for noise.",
    "The far end speaks another version of the protocol: install one release on both.",
    "Only this end's own frames come back: check the cable for a loop.",
    "Another unit answers: the cables of A and B are probably swapped.",
    "The far end runs a different site file: deploy the same one to both.",
    "Frames are late or repeated, or the far end does not hear this one: check both directions.",
)

# Shown and recorded, without changing the status.
_NOTICES = ("door", "clock", "route_waits")
_STATIONS_NAPAKA = ("no_channel", "signal_not_permitted", "signal_not_clearing", "stray_route")


def severity(code: str) -> str:
    if code in _NOTICES:
        return "ok"
    return "napaka" if code in NAPAKA or code in _STATIONS_NAPAKA else "motnja"
