"""The page of suggestions as a form: what it shows at first, and the ward that it describes once corrected."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from wardrota_contracts import HoursContract, NurseUpdated, OwnShift, StaffingData, WardConfigured, explain
from wardrota_domain import WEEKDAYS, _

from ..._sheets.layout.wall import WallGrid
from ..._sheets.preview import IGNORE, Instructions
from ..._sheets.words import ABSENCES
from ..._starting.codes import DAY_OFF, SHIFT, Code
from ..._starting.cover import Needs, cover_lines, suggest_cover
from ..._starting.founding import founding_events
from ..._starting.habits import is_night, nights_of, row_of, weekly_hours
from ..._starting.heading import MONTH, suggest_name, suggest_period
from ..._starting.staff import Member
from ..._starting.staff_list import StaffList
from ..shared.plain_words import in_plain_words
from ..shared.sending import NotTaken, date_of, listed, number
from .calendar_names import weekday_names
from .starters import starter_presets, usual_counting

Model = TypeVar("Model", bound=BaseModel)
MEANINGS = SHIFT, DAY_OFF, *ABSENCES.meanings, IGNORE
SHOWN = "shown/"
"""Before a field's name: the suggestion that the page showed in it. If the field differs, she has typed it."""
_SHIFT_FIELDS = "code", "name", "start", "end", "break_minutes"
_TERMS_OF_NIGHTS: dict[str, dict[str, Any]] = {
    "never": {"rules": {"max_shifts": {"nights": 0}}},
    "only": {"rules": {"max_shifts": {"day-shifts": 0}}, "prefers": "nights"},
}
_LONG_SHIFT_MINUTES = 10 * 60


class Reading(NamedTuple):
    """The uploaded files, and what they suggest by themselves."""

    content: bytes
    instructions: Instructions
    grid: WallGrid
    codes: list[Code]
    staff: list[Member]
    staff_list: StaffList


def _checked(model: type[Model], data: Mapping[str, Any], about: str) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        labels = {"period": _("One roster covers"), "period.starts_on": _("The first starts on")}
        raise NotTaken(about + in_plain_words(explain(error), {}, labels)) from None


def cover_field(code: str, role: str, weekday: str) -> str:
    """Roles are free text, which a field's name would not carry unchanged."""
    return f"cover/{f'{code} {role}'.encode().hex()}/{weekday}"


class StartingForm:
    """The suggestions with her corrections on top. What she has not typed is worked out from what she has."""

    def __init__(self, reading: Reading, sent: Mapping[str, str], suggests_again: bool) -> None:
        """Unless it `suggests_again`, every field that was sent keeps its value."""
        self.reading, self._sent, self._suggests_again = reading, sent, suggests_again
        self.fields: dict[str, str] = defaultdict(str, sent)
        self.faults: list[str] = []
        self._fill_ward()
        self._codes = {code.text.casefold(): self._fill_code(at, code) for at, code in enumerate(reading.codes)}
        self._shifts = self._distinct_shifts()
        self._rows = [row_of(member.cells, self._codes) for member in reading.staff]
        self._fill_staff()
        self.needs = self._fill_cover()

    def _offer(self, name: str, value: object) -> None:
        """A suggestion that depends on the files alone."""
        self.fields.setdefault(name, "" if value is None else str(value))

    def _work_out(self, name: str, value: object) -> None:
        """A suggestion that follows her other corrections, until she types into it."""
        is_untouched = self._sent.get(name) == self._sent.get(SHOWN + name)
        if name not in self._sent or (self._suggests_again and is_untouched):
            self.fields[name] = self.fields[SHOWN + name] = "" if value is None else str(value)

    def _fill_ward(self) -> None:
        grid = self.reading.grid
        self._offer("name", suggest_name(grid.left_out))
        self._offer("preset", next(iter(starter_presets())))
        self._work_out("period", suggest_period(grid.dates))
        self._work_out("first_day", min(grid.dates))

    def _fill_code(self, at: int, code: Code) -> Code:
        """Returns it as she has corrected it."""
        row, suggested = f"codes/{at}/", code.shift.model_dump(mode="json") if code.shift else {}
        self._offer(row + "meaning", code.meaning)
        for field in _SHIFT_FIELDS:
            self._offer(row + field, suggested.get(field))
        meaning, about = self.fields[row + "meaning"], _("The code “{code}”", code=code.text[:60]) + ": "
        if meaning not in MEANINGS and meaning != code.meaning:
            self.faults.append(_("The code “{code}”: choose what it means.", code=code.text[:60]))
        if meaning != SHIFT:
            return code._replace(meaning=meaning, shift=None)
        data: dict[str, Any] = {field: self.fields[row + field] for field in _SHIFT_FIELDS if self.fields[row + field]}
        data = {"code": code.text} | data | {"break_minutes": number(data.get("break_minutes", "0"))}
        try:
            return code._replace(meaning=SHIFT, shift=_checked(OwnShift, data, about))
        except NotTaken as error:
            self.faults.append(str(error))
            return code

    def _distinct_shifts(self) -> dict[str, OwnShift]:
        """Several texts in the grid may stand for one shift."""
        shifts: dict[str, OwnShift] = {}
        for shift in (code.shift for code in self._codes.values() if code.shift):
            first = shifts.setdefault(shift.code, shift)
            if (first.clocks, first.break_minutes) != (shift.clocks, shift.break_minutes):
                self.faults.append(
                    _("Two shifts have the code {code}; give them the same times, or two codes.", code=shift.code)
                )
        if not shifts:
            self.faults.append(_("No code is a shift; a ward needs at least one."))
        return shifts

    def _fill_staff(self) -> None:
        night_codes = {code for code, shift in self._shifts.items() if is_night(shift)}
        worked = [weekly_hours(row) for row in self._rows]
        commonest = Counter(filter(None, worked)).most_common(1) or [(Instructions().full_time_hours, 0)]
        for at, member in enumerate(self.reading.staff):
            contract = member.contract or HoursContract(hours=worked[at] or commonest[0][0])
            if not member.is_likely and f"staff/{at}/name" not in self._sent:
                self._offer(f"staff/{at}/left_out", "on")
            self._offer(f"staff/{at}/name", member.name)
            self._offer(f"staff/{at}/roles", ", ".join(member.roles))
            self._offer(f"staff/{at}/per", contract.per)
            self._work_out(f"staff/{at}/hours", f"{contract.hours:g}")
            self._work_out(f"staff/{at}/nights", nights_of(self._rows[at], night_codes))

    def _roles(self) -> dict[int, list[str]]:
        """Of those who are not left out, by their place. RN and rn are one role."""
        spellings: dict[str, str] = {}
        return {
            at: [spellings.setdefault(role.casefold(), role) for role in listed(self.fields[f"staff/{at}/roles"])]
            for at in range(len(self.reading.staff))
            if not self.fields[f"staff/{at}/left_out"]
        }

    def _fill_cover(self) -> Needs:
        needs = suggest_cover([(roles, self._rows[at]) for at, roles in self._roles().items()])
        for (code, role), counts in needs.items():
            for weekday, count in zip(WEEKDAYS, counts, strict=True):
                self._work_out(cover_field(code, role, weekday), count)
        return needs

    @property
    def has_new_cover(self) -> bool:
        """Whether her corrections have made lines of cover that she has not seen yet."""
        return any(cover_field(code, role, WEEKDAYS[0]) not in self._sent for code, role in self.needs)

    def _cover(self) -> list[dict[str, Any]]:
        needs: Needs = {}
        for code, role in self.needs:
            typed = [self.fields[cover_field(code, role, weekday)] for weekday in WEEKDAYS]
            for weekday, text in zip(WEEKDAYS, typed, strict=True):
                if text and not (text.isdecimal() and len(text) <= 3):
                    where = {"shift": f"{code} {role}".strip(), "weekday": weekday_names()[weekday]}
                    raise NotTaken(
                        _("The cover for {shift} on {weekday}: must be a number of people, such as 2.", **where)
                    )
            needs[code, role] = [int(text) if text else None for text in typed]
        return cover_lines(needs)

    def _settings(self, ward: str) -> WardConfigured:
        fields, first_day = self.fields, date_of(self.fields["first_day"])
        if fields["period"] == MONTH:
            period, week_starts_on = {"months": 1, "starts_on": first_day.replace(day=1)}, WEEKDAYS[0]
        else:
            period = {"weeks": number(fields["period"]), "starts_on": first_day}
            week_starts_on = WEEKDAYS[first_day.weekday()]
        has_long_shifts = any(len(shift.span) > _LONG_SHIFT_MINUTES for shift in self._shifts.values())
        settings = {
            "ward": ward,
            "name": fields["name"] or None,
            "timezone": fields["timezone"],
            "week_starts_on": week_starts_on,
            "period": period,
            "shifts": list(self._shifts.values()),
            "cover": self._cover(),
            "rules": {"preset": fields["preset"]},
            "hours": usual_counting("long days" if has_long_shifts else "three shifts", fields["preset"]),
        }
        return _checked(WardConfigured, settings, "")

    def _terms(self, ward: str, at: int, roles: list[str]) -> NurseUpdated:
        member, row = self.reading.staff[at], f"staff/{at}/"
        terms = member.listed.model_dump(exclude_defaults=True, exclude={"valid_from"}) if member.listed else {}
        terms |= {"ward": ward, "nurse": member.id, "name": self.fields[row + "name"], "roles": roles}
        terms["contract"] = {"hours": number(self.fields[row + "hours"]), "per": self.fields[row + "per"]}
        terms |= _TERMS_OF_NIGHTS.get(self.fields[row + "nights"], {})
        return _checked(NurseUpdated, terms, f"{member.name:.60}: ")

    def _instructions(self, staff: Mapping[int, NurseUpdated]) -> Instructions:
        """The ward remembers these meanings for its next grid, so a name that needs none gets none."""
        codes = {code.text: code.shift.code if code.shift else code.meaning for code in self._codes.values()}
        nurses = {}
        for at, member in enumerate(self.reading.staff):
            for text in member.written:
                if at not in staff:
                    nurses[text] = IGNORE
                elif text not in (staff[at].name, member.id):
                    nurses[text] = member.id
        meanings = {"codes": {text: meaning for text, meaning in codes.items() if text != meaning}, "nurses": nurses}
        return _checked(Instructions, self.reading.instructions.model_dump() | meanings, _("The roster") + ": ")

    def events(self, ward: str, now: datetime) -> list[StaffingData]:
        """Raises `NotTaken` for a field, and `UserError` if the grid does not fit the ward."""
        settings = self._settings(ward)
        staff = {at: self._terms(ward, at, roles) for at, roles in self._roles().items()}
        if not staff:
            raise NotTaken(_("everybody is left out; a ward needs at least one nurse."))
        dated = [
            event.model_copy(update={"ward": ward})
            for terms in staff.values()
            for event in self.reading.staff_list.dated.get(terms.nurse, ())
        ]
        instructions = self._instructions(staff)
        return founding_events(settings, list(staff.values()), dated, self.reading.content, instructions, now)
