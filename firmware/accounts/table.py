"""What a reset, a join and the end of a passage do to each part of the two accounts.

Nothing else empties a part wholesale. Between these events a part changes only by the evidence
that its own comment names.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.places import pack_places, unpack_places

if TYPE_CHECKING:
    from typing import Self

    Table = tuple[tuple[str, int, int, int], ...]

RESET, JOIN, PASSAGE = 1, 2, 3  # the columns
# A timer that is dropped starts afresh. TAKE is from the partner. So is SHARE, which a channel in
# service also adds to its own after it was cut off.
KEEP, DROP, TAKE, SHARE = range(4)

TRAINS: Table = (
    # part                reset  join   passage
    ("expected",          DROP,  DROP,  KEEP),
    ("on_road",           DROP,  DROP,  DROP),
    ("under_way_ms",      DROP,  DROP,  KEEP),
    ("announced",         DROP,  DROP,  KEEP),
    ("reached",           DROP,  DROP,  KEEP),
    ("struck_in",         DROP,  TAKE,  DROP),
    ("annulments",        DROP,  DROP,  KEEP),
    ("no_annulment",      DROP,  SHARE, KEEP),
    ("passing",           DROP,  DROP,  DROP),
    ("passed_axles",      DROP,  DROP,  DROP),
    ("passing_since_ms",  DROP,  DROP,  DROP),
    ("tail_seen",         DROP,  DROP,  DROP),
    ("leaving_up",        DROP,  TAKE,  KEEP),
    ("leaving_down",      DROP,  TAKE,  KEEP),
    ("leaving_ends_ms",   DROP,  DROP,  KEEP),
    ("reported",          KEEP,  TAKE,  KEEP),
    ("outbound",          KEEP,  TAKE,  KEEP),
    ("unheard_since_ms",  KEEP,  DROP,  KEEP),
    ("route",             KEEP,  DROP,  KEEP),
    ("setting",           KEEP,  DROP,  KEEP),
    ("clearance",         KEEP,  DROP,  KEEP),
    ("offered",           KEEP,  DROP,  KEEP),
    ("entered",           KEEP,  DROP,  KEEP),
    ("watched",           KEEP,  SHARE, KEEP),
    ("watched_closed",    KEEP,  SHARE, KEEP),
    ("watch_ends_ms",     KEEP,  DROP,  KEEP),
    ("precaution",        DROP,  DROP,  DROP),
    ("resting",           KEEP,  DROP,  KEEP),
    ("behind",            KEEP,  DROP,  KEEP),
    ("left_behind",       DROP,  DROP,  KEEP),
    ("struck_ms",         DROP,  DROP,  KEEP),
    ("followed",          KEEP,  SHARE, KEEP),
    ("tail_unheard",      DROP,  DROP,  DROP),
    ("let_in",            DROP,  SHARE, KEEP),
    ("let_in_until_ms",   DROP,  DROP,  KEEP),
    ("unsure",            DROP,  DROP,  KEEP),
    ("unsure_ends_ms",    DROP,  DROP,  KEEP),
    ("followed_ends_ms",  KEEP,  DROP,  KEEP),
    ("let_in_trains",     DROP,  SHARE, KEEP),
    ("astride",           DROP,  DROP,  KEEP),
    ("astride_ends_ms",   DROP,  DROP,  KEEP),
    ("holding",           DROP,  DROP,  KEEP),
    ("last_axle_ms",      DROP,  DROP,  DROP),
    ("believed",          DROP,  DROP,  KEEP),
    ("leaving_in_view",   DROP,  DROP,  KEEP),
    ("soonest_ms",        DROP,  DROP,  KEEP),
)  # fmt: skip

# A reset drops only what is found again as soon as the road closes, which it does before the
# next signal clears. It drops nothing in a channel that is out of service.
DEFECTS: Table = (
    # part                reset  join   passage
    ("blind",             KEEP,  KEEP,  KEEP),
    ("missed",            KEEP,  SHARE, KEEP),
    ("dark",              KEEP,  SHARE, KEEP),
    ("not_down",          KEEP,  SHARE, KEEP),
    ("not_up",            DROP,  DROP,  KEEP),
    ("incidents",         KEEP,  TAKE,  KEEP),
    ("incidents_end_ms",  KEEP,  DROP,  KEEP),
    ("stuck_on",          KEEP,  KEEP,  KEEP),
    ("stuck_off",         DROP,  KEEP,  KEEP),
    ("lamp_proofs",       DROP,  KEEP,  KEEP),
    ("up_switches",       DROP,  KEEP,  KEEP),
    ("down_switches",     DROP,  KEEP,  KEEP),
    ("welded",            KEEP,  KEEP,  KEEP),
    ("proof_due",         KEEP,  KEEP,  KEEP),
    ("filament",          KEEP,  SHARE, DROP),
    ("bell_out",          KEEP,  TAKE,  KEEP),
    ("cables",            KEEP,  KEEP,  KEEP),
    ("suspect",           KEEP,  SHARE, KEEP),
)  # fmt: skip


class Account:
    """Its parts are numbers, None or tuples of them. The class holds their empty values."""

    TABLE: Table = ()

    def undergo(self, event: int) -> None:
        for row in self.TABLE:
            if row[event] == DROP:
                setattr(self, row[0], getattr(type(self), row[0]))

    def values(self) -> tuple[object, ...]:
        """To compare, or to key a dictionary by."""
        return tuple([getattr(self, row[0]) for row in self.TABLE])

    def copy(self) -> Self:
        twin = type(self)()
        for row in self.TABLE:
            setattr(twin, row[0], getattr(self, row[0]))
        return twin

    def pack(self) -> bytes:
        """The parts that outlive a join, each by its row's number. So new rows go at the end."""
        packed = b""
        for number, row in enumerate(self.TABLE):
            if row[JOIN] != DROP and getattr(self, row[0]):
                packed += pack_places(number, getattr(self, row[0]))
        return packed

    def add(self, packed: bytes) -> None:
        """Add what was packed to what is known."""
        for number, value in unpack_places(packed).items():
            if number < len(self.TABLE):
                name = self.TABLE[number][0]
                setattr(self, name, getattr(self, name) | value)

    def take(self, partners: Self) -> None:
        for row in self.TABLE:
            if row[JOIN] in (TAKE, SHARE):
                setattr(self, row[0], getattr(partners, row[0]))

    def catch_up(self, partners: Self) -> None:
        for row in self.TABLE:
            if row[JOIN] == SHARE:
                setattr(self, row[0], getattr(self, row[0]) | getattr(partners, row[0]))
