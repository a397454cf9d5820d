"""Two small wards, one of each kind, on which everything happens to one nurse, and much to her colleagues."""

import base64
import json
from typing import NamedTuple
from unittest.mock import patch

from wardrota._intake.intake import Intake
from wardrota._notifier.addresses import AddressBook
from wardrota._notifier.notifier import Notifier
from wardrota_ga import TooManyStatesError

from .dates import DAY
from .own_wards import LINE, MONDAY, OwnDriver, noon, on, settings_of
from .sheets import applied

COLLEAGUES = {"xa": "Bea Stone", "xb": "Cat Reed", "xc": "Dot Marsh"}
ADDRESSES = "zq@old.example.org", "zq@new.example.org", "+44 20 7946 0123"
HER_OWN_WORDS = "influenza", "her-course", "her-wedding", "her-trip"
"""The ids of her absences, duties and requests."""
BANK_NURSE = "Ottoline Vane"
_RULES = {
    "preset": "none",
    "hours_tolerance": 12,
    "min_rest_hours": 11,
    "light_strain": {"long_shifts_running": {"limit": 1}},
}
_COVER = [LINE | {"weekdays": ["monday", "tuesday", "wednesday", "thursday"]}]


class Her(NamedTuple):
    id: str
    name: str
    former_name: str


class Eventful(OwnDriver):
    """Ward w has its own shifts, and ward t is the thesis's. She works on both."""

    may_fail = True

    def __init__(self, url, her):
        super().__init__(url)
        self.her, self.is_judged, self.sent_types = her, False, set()

    def feed(self, *events):
        """Without the checker, which knows only valid events."""
        self.sent_types |= {one["type"] for one in events}
        return super(OwnDriver, self).feed(*events)

    def taken(self, kind, /, **data):
        self.send(kind, **data)
        assert not self.new("event.rejected"), (kind, self.new("event.rejected"))

    def refused(self, kind, /, **data):
        self.send(kind, **data)
        assert self.new("event.rejected") or self.new("swap.refused"), (kind, self.news)

    def terms(self, nurse, name, **more):
        self.taken("nurse.updated", nurse=nurse, name=name, **{"roles": ["RN"], "contract": {"hours": 11.5}} | more)

    def latest(self, option=1):
        return {"proposal": self.proposal()["proposal"], "option": option}

    def edit(self, *cells):
        listed = [{"nurse": nurse, "date": on(at), "shift": shift, **dict(more)} for nurse, at, shift, *more in cells]
        self.send("roster.edited", cells=listed)

    def live_it(self):
        for step in (self._staff, self._first_roster, self._dealings, self._sickness, self._sheets, self._bad_messages):
            step()
        self._thesis_ward()
        self._months_end()
        self._failed_plan()
        self._late_edit()
        return self

    def _staff(self):
        her = self.her.id
        self.taken("ward.configured", **settings_of(cover=_COVER, rules=_RULES, policy={"horizon_weeks": 0}))
        self.taken("nurse.joined", nurse=her, first_day=on(-100))
        self.taken("week.worked", week=on(-7), shifts={nurse: ["LD", *[None] * 6] for nurse in (her, "xa")})
        self.terms("xc", COLLEAGUES["xc"], rules={"apart_from": [her]})
        self.terms(her, self.her.former_name, roles=["RN", "rn"])
        self.terms("xa", COLLEAGUES["xa"], roles=["RN", "rn"])
        self.terms("xb", COLLEAGUES["xb"])
        self.taken("contact.changed", nurse=her, email=ADDRESSES[0])
        self.taken("contact.changed", nurse=her, email=ADDRESSES[1], phone=ADDRESSES[2])
        self.taken("wishes.changed", nurse=her, wishes=[{"date": on(0), "shift": "any", "strength": 4}])
        self.taken("wishes.completed", nurse=her, date=on(0))
        self.taken("duty.booked", duty="her-course", nurse=her, date=on(20), start="09:00", end="12:00")
        self.taken("duty.cancelled", duty="her-course")
        self.taken("leave.requested", absence="her-wedding", nurse=her, first_day=on(30), last_day=on(31))
        self.taken("leave.booked", absence="her-wedding", nurse=her, first_day=on(30), last_day=on(31))
        self.taken("leave.requested", absence="her-trip", nurse=her, first_day=on(40), last_day=on(41))
        self.taken("request.closed", request="her-trip")
        self.taken("nurse.left", nurse=her, last_day=on(300))

    def _first_roster(self):
        """Each has one long day. Hers is on Monday, and her second makes a breach."""
        rows = {nurse: [None] * 7 for nurse in (self.her.id, *COLLEAGUES)}
        for at, row in enumerate(rows.values()):
            row[at] = "LD"
        rows[self.her.id][4:6] = "N", "E"
        self.taken("roster.imported", first_day=on(0), shifts=rows)
        cell = {"nurse": self.her.id, "date": on(6), "shift": "off"}
        self.taken("draft.saved", cells=[cell], by=self.her.former_name, **self.latest())
        self.taken("proposal.accepted", by=f"Sister {self.her.former_name}", **self.latest())
        self.terms(self.her.id, self.her.name, roles=["RN", "rn"], rules={"apart_from": ["xb"]})

    def _dealings(self):
        her = self.her.id
        self.edit((her, 4, "off"), (her, 5, "off"))
        self.taken("changes.confirmed", nurse=her, date=on(0))
        self.edit((her, 6, "E", ("was", "N")))
        self.edit((her, 1, "N"), (her, 2, "E"), ("xb", 1, "N"))
        self.edit((her, 4, "LD"), (her, 5, "LD"))
        self.refused("swap.requested", swap="theirs", nurse="xa", colleague="xc", dates=[on(1), on(3), on(9)])
        self.taken("swap.offered", swap="offer", nurse=her, colleague="xa", dates=[on(0), on(1)])
        self.taken("handover.offered", swap="gift", nurse="xb", date=on(2))
        self.taken("handover.taken", swap="gift", nurse=her)
        self.taken("proposal.declined", proposal=self.proposal()["proposal"], by=ADDRESSES[0])
        self.taken("handover.offered", swap="another gift", nurse="xa", date=on(1))
        self.taken("demand.changed", date=on(6), cover=[LINE | {"min": 3}])
        self.taken("bank.booked", booking="one", date=on(6), shift="LD", role="RN", count=1, name=BANK_NURSE)
        self.taken("shift.opened", opening="sunday", date=on(6), shift="LD", role="RN")
        self.feed(self.event("shift.claimed", opening="sunday", nurse=her) | {"source": f"nurse/w/{her}"})
        self.taken("demand.changed", date=on(6), cover=[LINE | {"min": 2}])
        self.edit(("xa", 6, "E"))
        self.refused("swap.requested", swap="beside her", nurse="xa", colleague="xb", dates=[on(6)])
        self.edit(("xa", 6, "off"))

    def _sickness(self):
        her = self.her.id
        for nurse in ("xb", "xc"):
            self.taken("shift.pinned", nurse=nurse, date=on(1), shift="off")
        self.taken("sickness.reported", absence="theirs", nurse="xa", first_day=on(1), last_day=on(1))
        options = self.proposal()["options"]
        asked = self.latest(next(one["option"] for one in options if one["moved"] == [her]))
        self.taken("repair.asked", **asked)
        self.taken("moves.answered", nurse=her, agrees=True, **asked)
        self.taken("roster.requested", week=on(0))
        earlier = self.latest()
        self.taken("sickness.reported", absence="influenza", nurse=her, first_day=on(0), last_day=on(3))
        self.refused("proposal.accepted", **earlier)
        self.taken("shift.pinned", nurse=her, date=on(3), shift="E")
        self.taken("shift.pinned", nurse="xa", date=on(1), shift="E")
        self.edit((her, 2, "E"), ("xa", 1, "E"))
        self.refused("swap.offered", swap="no", nurse="xb", colleague=her, dates=[on(1), on(2)])
        self.taken("proposal.accepted", **self.latest())
        self.taken("absence.cancelled", absence="influenza")

    def _sheets(self):
        name, former = self.her.name, self.her.former_name
        columns = {f"Notes {name}": "ignore", "Notes Bea Stone": "ignore", "Day one": "first_day"}
        sheet = f"Name,Day one,To,Kind,Notes {name},Notes Bea Stone\nThe new one,{on(50)},{on(51)},off,,\n"
        applied(self, "absences", sheet, columns=columns, codes={"off": "annual"}, nurses={"The new one": self.her.id})
        codes = {f"with {former}": "E", "1": "E", "an": "annual"}
        self.taken("sheet.mapped", sheet="worked", columns={f"For {former}": "ignore"}, codes=codes)
        self.taken("sheet.mapped", sheet="wishes", nurses={"Stone, B": "xa"})

    def _bad_messages(self):
        her, name = self.her.id, self.her.name
        self.refused("sickness.reported", absence="x", nurse=her, first_day="soon")
        self.refused("absence.cancelled", absence="influenza", why="over")
        self.refused("nurse.updated", nurse=her, contract={"hours": 1}, **{name: True})
        self.refused("contact.changed", nurse="", email=ADDRESSES[0])
        self.feed(self.event("sickness.reported", absence="an", nurse="xb", first_day="never") | {"id": "1"})
        intake = Intake(self.database, lambda: self.now)
        intake.take(json.dumps({"name": name}, ensure_ascii=False).encode("cp1252")[:-1])
        for data in ({"name": name, "roles": ["RN", "rn"], "contract": {"hours": 11.5}}, {"name": name}):
            event = self.event("nurse.updated", nurse=her, **data)
            packed = base64.b64encode(json.dumps(event.pop("data")).encode()).decode()
            del event["time"]
            intake.take(json.dumps(event | {"datacontenttype": "application/json", "data_base64": packed}).encode())
        self.feed()

    def _failed_plan(self):
        """Rules that are really too intricate take seconds to find so."""
        failure = TooManyStatesError((self.her.id,), "At most 9 nights")
        with patch("wardrota_domain.own_shifts._choosing._options", side_effect=failure):
            self.taken("roster.requested", week=on(14))
        assert self.new("planning.failed")

    def _thesis_ward(self):
        her, self.ward = self.her.id, "t"
        self.configure([1], week_starts_on="monday", policy={"horizon_weeks": 0})
        for nurse, name in ((her, self.her.name), ("xa", COLLEAGUES["xa"])):
            self.nurse(nurse, nights=0, name=name)
            self.taken("leave.booked", absence=nurse, nurse=nurse, first_day=on(2), last_day=on(2), from_noon=True)
        self.taken("penalty.adjusted", nurse=her, week=on(0), pattern="1" * 5 + "0" * 9, penalty=9)
        self.taken("roster.requested", week=on(0))
        self.taken("sickness.reported", absence="influenza", nurse=her, first_day=on(0), last_day=on(4))
        self.refused("proposal.accepted", proposal=f"t/{on(0)}/1", option=1)
        self.taken("proposal.accepted", proposal=f"t/{on(0)}/2", option=1)
        self.ward = "w"

    def _months_end(self):
        self.now = noon(MONDAY + 8 * DAY)
        self.taken("shift.worked", nurse=self.her.id, date=on(6), shift="LD", end="20:30")
        self.taken("period.closed", date=on(0), by="Matron")
        self.taken("shift.worked", nurse=self.her.id, date=on(6), shift="LD", end="21:30")

    def _late_edit(self):
        """Its answer stays in the outbox."""
        too_late = self.event("roster.edited", cells=[{"nurse": self.her.id, "date": on(6), "shift": "N"}])
        Intake(self.database, lambda: self.now).take(json.dumps(too_late).encode())

    def queue_notices(self):
        """Of all that was published. None is sent."""
        book = AddressBook()
        for ward in "wt":
            for audience in ("manager", *(f"nurse:{nurse}" for nurse in (self.her.id, *COLLEAGUES))):
                book.add(ward, audience, "json://127.0.0.1/never-sent")
        Notifier(self.database, book).take([json.dumps(one).encode() for one in self.out])
