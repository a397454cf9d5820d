"""The ward's own roster, from its grid: what has passed was worked, and the rest becomes the roster."""

from collections import defaultdict
from datetime import date

from wardrota_contracts import AS_IS, LeaveBooked, RosterImported, RosterRequested
from wardrota_domain import DAY, N_, Cell, Period, Setup, _

from ..._runtime.errors import UserError
from ..layout.dates import say_date
from ..meaning.grids import Marked
from ..meaning.job import Change, Job
from ..meaning.marks import Mark
from .booking import Booker, Told
from .grid_absences import runs_into_next_date
from .worked import record_work

_MOST_COMPARED = 2  # periods; each comparison is as much work as a first plan
_Marks = dict[str, dict[date, Mark]]
_ENDS_EARLY = {
    "period": N_("The grid ends before its period does. Wardrota will propose shifts for {days}."),
    "week": N_("The grid ends before its week does. Wardrota will propose shifts for {days}."),
    "month": N_("The grid ends before its month does. Wardrota will propose shifts for {days}."),
}
_COMPARED = {
    "period": N_("A comparison with what Wardrota would plan for the period from {day}"),
    "week": N_("A comparison with what Wardrota would plan for the week from {day}"),
    "month": N_("A comparison with what Wardrota would plan for the month from {day}"),
}


def _known(job: Job, grid: dict[str, Marked]) -> dict[str, Marked]:
    for nurse, (line, _marks) in grid.items():
        if nurse not in job.record.staff:
            job.findings.doubt(_("is not on the staff, so her row is left out of the roster"), line.number, line.whom)
    return {nurse: marked for nurse, marked in grid.items() if nurse in job.record.staff}


def _is_absent(job: Job, nurse: str, day: date) -> bool:
    return any(one.holds(day) for one in job.record.absences_of.get(nurse, {}).values())


def _standing(job: Job, period: Period) -> dict[str, dict[date, Cell]] | None:
    """The accepted roster with what was really worked, if the period has one."""
    record = job.record.records.get(period.start)
    if not record or not (accepted := record.renamed(period.scheme).accepted):
        return None
    cells = defaultdict[str, dict[date, Cell]](dict)
    for nurse, row in accepted.shifts.items():
        for day, cell in zip(period.dates, row, strict=True):
            cells[nurse][day] = job.record.worked.get((nurse, day), cell)
    return cells


def _changed(job: Job, marks: _Marks, standing: dict[str, dict[date, Cell]]) -> _Marks:
    """An export says "away" for a shift that an absence has taken, and a typed absence takes its shift by itself."""

    def differs(nurse: str, day: date, mark: Mark) -> bool:
        is_away = _is_absent(job, nurse, day) or (_is_absent(job, nurse, day + DAY) and mark.value == "away")
        is_taken = mark.kind == "absence" or (mark.kind == "nothing" and is_away)
        is_first_word = day < job.today and not any(standing[nurse].values()) and (nurse, day) not in job.record.worked
        return is_first_word or (mark.code != standing[nurse].get(day) and not is_taken)

    changed = {
        nurse: {day: one for day, one in hers.items() if differs(nurse, day, one)} for nurse, hers in marks.items()
    }
    return {nurse: hers for nurse, hers in changed.items() if hers}


def _check_absences(job: Job, grid: dict[str, Marked]) -> None:
    """Those on record. She keeps a night that the grid gives her before her leave, and any other shift gives way."""
    booker = Booker(job)
    rebooked = {change.event.absence for change in job.changes if isinstance(change.event, LeaveBooked)}
    for nurse, (line, marks) in grid.items():
        for key, absence in job.record.absences_of.get(nurse, {}).items():
            eve = absence.first_day - DAY
            is_night_lost = eve >= job.today and not absence.keeps_night_before and not absence.from_noon
            is_night_lost = is_night_lost and key not in rebooked and runs_into_next_date(job, marks.get(eve))
            if is_night_lost and absence.kind != "sickness":
                booker.book(Told(line, absence._replace(keeps_night_before=True)), key)
            taken = [day for day, mark in marks.items() if mark.code and len(absence.halves_of(day)) == 2]
            taken += [eve] if is_night_lost and absence.kind == "sickness" else []
            if taken := [day for day in taken if day >= job.today]:
                words = _(
                    "her shift on {day} falls in an absence, which holds unless it is withdrawn",
                    day=say_date(min(taken)),
                )
                job.findings.doubt(words, line.number, line.whom)


def _event(job: Job, marks: _Marks) -> RosterImported:
    days = sorted({day for hers in marks.values() for day in hers})
    dates = [days[0] + DAY * at for at in range((days[-1] - days[0]).days + 1)]
    shifts = {nurse: [hers[day].code if day in hers else AS_IS for day in dates] for nurse, hers in marks.items()}
    return RosterImported(ward=job.ward, first_day=days[0], shifts=shifts, accept=job.instructions.accept)


def _take_period(job: Job, period: Period, marks: _Marks, standing: dict[str, dict[date, Cell]] | None) -> None:
    event = _event(job, marks)
    if standing is None:
        count = sum(mark.kind == "shift" for hers in marks.values() for mark in hers.values())
        last = max(day for hers in marks.values() for day in hers)
        blanks = {"first": say_date(event.first_day), "last": say_date(last), "shifts": count, "nurses": len(marks)}
        if job.instructions.accept:
            words = _("The accepted roster for {first} to {last}: {shifts} shifts of {nurses} nurses", **blanks)
        else:
            words = _("The draft for {first} to {last}: {shifts} shifts of {nurses} nurses", **blanks)
        job.changes.append(Change("add", words, event, None))
        if event.first_day > (first := max(period.start, job.today)):
            job.findings.doubt(
                _(
                    "The grid starts on {start}, so nobody would be on duty from {first} until then. Wardrota "
                    "would propose shifts for those dates.",
                    start=say_date(event.first_day),
                    first=say_date(first),
                )
            )
        if last < period.last_day:
            rest = _("{first} to {last}", first=say_date(last + DAY), last=say_date(period.last_day))
            job.findings.note(_(_ENDS_EARLY[period.noun], days=rest))
        return
    for nurse, hers in marks.items():
        for day, mark in sorted(hers.items()):
            new = f"{job.name_of(nurse)}, {say_date(day)}: " + (mark.code or _("off"))
            words = _("{new}; was {old}", new=new, old=standing[nurse].get(day) or _("off"))
            job.changes.append(Change("change", words, event, None))
    if not job.instructions.accept:
        job.findings.note(_("The changes become a draft. Nobody is told until it is accepted."))


def _by_period(setup: Setup, grid: dict[str, Marked]) -> dict[date, _Marks]:
    starts = {day: setup.calendar.holding(day).start for day in {day for _, marks in grid.values() for day in marks}}
    by_period = defaultdict[date, _Marks](lambda: defaultdict(dict))
    for nurse, (_line, marks) in grid.items():
        for day, mark in marks.items():
            by_period[starts[day]][nurse][day] = mark
    return dict(sorted(by_period.items()))


def take_roster(job: Job, grid: dict[str, Marked]) -> None:
    if not (setup := job.record.setup):
        raise UserError("a roster can only be imported into a known ward; give --db, or use the running service")
    grid, ended, to_compare = _known(job, grid), dict[str, Marked](), []
    _check_absences(job, grid)
    for start, marks in _by_period(setup, grid).items():
        period = setup.calendar.holding(start)
        if (standing := _standing(job, period)) is not None:
            marks = _changed(job, marks, standing)
        is_past = period.last_day < job.today or all(day < job.today for hers in marks.values() for day in hers)
        if is_past:
            for nurse, hers in marks.items():
                ended.setdefault(nurse, Marked(grid[nurse].line, {})).marks.update(hers)
        elif not period.traits.has_drafts:
            raise UserError(
                _("only a ward with its own shifts can take its roster from a sheet; this one plans by grade")
            )
        else:
            _take_period(job, period, marks, standing)
            if standing is None and any(period.last_day in hers for hers in marks.values()):
                to_compare.append(period)
    later = [change for change in job.changes if isinstance(change.event, RosterImported)]
    job.changes[:] = [change for change in job.changes if not isinstance(change.event, RosterImported)]
    record_work(job, ended)
    job.changes += later  # they are judged beside what was worked before them
    for period in to_compare[:_MOST_COMPARED]:
        words = _(_COMPARED[period.noun], day=say_date(period.start))
        job.changes.append(
            Change("add", words, RosterRequested(ward=job.ward, week=period.last_day, compare=True), None)
        )
