"""Wishes, as a list or as the request book."""

from collections.abc import Iterator
from datetime import date

from wardrota_contracts import Wish, WishesChanged
from wardrota_domain import DAY, N_, _, say_weekday

from ..layout.dates import say_date
from ..meaning import cells
from ..meaning.grids import Marked
from ..meaning.job import Change, Job
from ..meaning.lines import Line, Lines
from ..meaning.marks import Mark, Marks
from ..meaning.on_record import WishKey
from ..meaning.people import People
from ..meaning.plausible import Plausible
from ..words import STRENGTHS, WANTS, WEEKDAYS

_USUAL_STRENGTH = 3
_LONGEST_RANGE = 92
_SHIFT_WORDS = {
    "any": N_("any shift"),
    "day": N_("any day shift"),
    "night": N_("the night"),
    "early": N_("early"),
    "late": N_("late"),
}


def _describe(wish: Wish) -> str:
    when = say_date(wish.date) if wish.date else _("every {weekday}", weekday=say_weekday(wish.weekday or "monday"))
    if wish.shift == "any" and not wish.want:
        return _("wants {when} off (strength {strength})", when=when, strength=wish.strength)
    shift = _(_SHIFT_WORDS[wish.shift]) if wish.shift in _SHIFT_WORDS else wish.shift
    blanks = {"shift": shift, "when": when, "strength": wish.strength}
    if wish.want:
        return _("wants to work {shift} on {when} (strength {strength})", **blanks)
    return _("would rather not work {shift} on {when} (strength {strength})", **blanks)


def _key(nurse: str, wish: Wish) -> WishKey:
    return nurse, wish.date or str(wish.weekday), wish.shift


class _Wishes:
    def __init__(self, job: Job) -> None:
        self._job, self.given = job, dict[WishKey, tuple[int, Wish]]()

    def _words(self, nurse: str, wish: Wish) -> str:
        return f"{self._job.name_of(nurse)} {_describe(wish)}"

    def add(self, line: Line, nurse: str, when: date | str, mark: Mark, want: bool, strength: int | None) -> None:
        """With no `strength`, a wish on record keeps its own."""
        job, shift = self._job, mark.value or "any"
        old = job.record.wishes.get((nurse, when, shift))
        strength = (old.strength if old else _USUAL_STRENGTH) if strength is None else strength
        fields = {"date" if isinstance(when, date) else "weekday": when, "shift": shift, "strength": strength}
        if not (event := line.event(WishesChanged, nurse=nurse, wishes=[fields | {"want": want}])):
            return
        (wish,) = event.wishes
        row, earlier = self.given.setdefault(_key(nurse, wish), (line.number, wish))
        if earlier != wish:
            line.fault("nurse", _("contradicts row {row}", row=row))
        elif earlier is wish and strength:
            job.compare(event, self._words(nurse, wish), _describe(old) if old else None, row, old == wish)
        elif earlier is wish:
            words = (
                self._words(nurse, old)
                if old
                else _("{name}: any wish on {when} about {shift}", name=job.name_of(nurse), when=when, shift=shift)
            )
            job.changes.append(Change("withdraw" if old or not job.record.setup else "keep", words, event, row))

    def others(self) -> Iterator[tuple[str, date, str, WishesChanged]]:
        """The dated wishes on record that the sheet does not have, each with its words and its withdrawal."""
        for key, wish in self._job.record.wishes.items():
            if wish.date and key not in self.given:
                withdrawal = WishesChanged(
                    ward=self._job.ward, nurse=key[0], wishes=[wish.model_copy(update={"strength": 0})]
                )
                yield key[0], wish.date, self._words(key[0], wish), withdrawal


def _times(line: Line) -> list[date | str]:
    when = line.written("date") or line.written("weekday")
    if weekday := WEEKDAYS.get(when.lower().removeprefix("every ").removeprefix("jeden ")):
        return [weekday]
    first, last = line.date("date", required=True), line.date("last_day")
    if first and last and not 0 <= (last - first).days < _LONGEST_RANGE:
        line.fault("last_day", _("must be within {most} days after the first", most=_LONGEST_RANGE))
    days = (
        [first + DAY * at for at in range(((last or first) - first).days + 1)] if first and not line.is_faulty else []
    )
    weekday = line.word("weekday", WEEKDAYS)
    chosen: list[date | str] = [day for day in days if weekday in (None, WEEKDAYS.meanings[day.weekday()])]
    if days and not chosen:
        line.fault("weekday", _("is the weekday of none of its dates"))
    return chosen


def _wished(line: Line, marks: Marks) -> tuple[Mark | None, bool]:
    """The shift, and whether she wants it."""
    field = "request" if line.has("request") and not line.written("shift") else "shift"
    mark = (
        line.read(field, lambda _: marks.read(line, field, line.written(field)), required=True)
        if line.has(field)
        else Mark("off")
    )
    said = line.word("want", WANTS) or (line.word("request", WANTS) if field == "shift" else None)
    if mark and mark.kind in ("absence", "nothing"):
        line.fault(field, _("must be a shift or off; leave belongs in a sheet of absences, or in a grid"))
    elif mark and mark.kind == "off" and said == "against":
        line.fault(field, _("is unclear beside a wish against it; write any, or leave that cell empty"))
    elif mark and mark.kind == "shift" and not mark.is_against:
        if field == "shift" and not said:
            line.job.findings.note(
                _("A shift under that heading is one that she would rather not work; a column want turns it round.")
            )
        return mark, said == "for" or (field == "request" and not said)
    return mark, False


def read_wishes(job: Job, lines: Lines) -> None:
    people, plausible, marks, wishes = People(job), Plausible(job), Marks(job, are_requests=True), _Wishes(job)
    if not {"shift", "request"} & lines.columns.keys():
        job.findings.add("alarm", _("the header has no column shift, so every row would be a wish for a day off"))
    for line in lines:
        nurse, times, (mark, want) = people.find(line), _times(line), _wished(line, marks)
        strength = line.read(
            "strength",
            lambda text: (
                cells.read_whole(STRENGTHS.get(text) or text) if not text[0].isdigit() else cells.read_whole(text)
            ),
        )
        strength = 0 if line.status() == "cancelled" else strength
        if nurse and mark and not line.is_faulty:
            line.check_note("wishes")
            for when in times:
                wishes.add(line, nurse, when, mark, want, strength)
            if isinstance(times[0], date):
                plausible.check(line.number, times[0])
    plausible.finish()
    days, nurses = [day for _, day, _ in wishes.given if isinstance(day, date)], {key[0] for key in wishes.given}
    nurses -= {nurse for line in lines.marked for nurse in people.perhaps(line)}
    first, last = max(job.today, min(days, default=date.max)), max(days, default=date.min)
    for nurse, day, words, withdrawal in wishes.others():
        if nurse in nurses and first <= day <= last:
            job.lacks(words, withdrawal)


def wishes_from_grid(job: Job, grid: dict[str, Marked]) -> None:
    wishes = _Wishes(job)
    for nurse, (line, marks) in grid.items():
        for day, mark in marks.items():
            if mark.kind in ("shift", "off"):
                wishes.add(line, nurse, day, mark, mark.kind == "shift" and not mark.is_against, None)
    for nurse, day, words, withdrawal in wishes.others():
        if nurse in grid and (mark_there := grid[nurse].marks.get(day)):
            if mark_there.kind in ("shift", "off"):
                job.changes.append(Change("withdraw", words, withdrawal, grid[nurse].line.number))
            else:
                job.lacks(words, withdrawal)
