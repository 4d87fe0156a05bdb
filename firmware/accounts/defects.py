"""The account of faults that outlast their symptom: what confirms each, and what proves it gone.

A fault that shows for as long as it is there, such as a broken boom, needs no account. The
partner and the station each keep a copy of this one, and give it back after a restart.
"""

from __future__ import annotations

from npr.firmware.accounts.table import DEFECTS, Account


class Defects(Account):
    TABLE = DEFECTS

    # Each is a bit for each place.      Confirmed by                   Proved gone by
    blind = 0  # counting points         a missed train, or one line    a whole axle
    missed = 0  # reported sections      a train that it did not show   showing one
    suspect = 0  # exit sections         a train that none showed       showing one
    dark = 0  # red lamps                both channels, or one alone    flashing, or the cold check
    filament = False  # any red lamp     the cold check                 a passage after it passes
    bell_out = False  # the bells        a window without a stroke      a window with one
    not_down = 0  # booms                both channels, or one alone    coming down
    not_up = 0  # booms                  both channels, or one alone    coming up
    incidents = 0  # of faults.INCIDENTS the passage itself             the station having heard
    incidents_end_ms: int | None = None

    # This channel's own.
    stuck_on = 0  # outputs              the read-back                  reading back off
    stuck_off = 0  # outputs             the read-back                  reading back on
    lamp_proofs = 0  # inputs            the command and the partner    any change
    up_switches = 0  # inputs            the command and the partner    any change
    down_switches = 0  # inputs          the command and the partner    any change
    cables = 0  # of an interlocking     its timer, or its demand       the timer running true
    welded = False  # the relay          staying up with no heartbeat   dropping
    proof_due = False  # of the relay    a passage                      a pause of the heartbeat
