"""A nurse's own sick reports: what one would take from her, and which she may withdraw."""

from datetime import date
from typing import NamedTuple

from wardrota_domain import DAY, Absence, AbsenceFact, Said, Stamp, _

from ..shared.sending import Fields, NotTaken, date_of
from .view import Day, NurseView

_EARLIEST, _LATEST = 7 * DAY, 90 * DAY
_MISTAKE_IS_NOTICED_WITHIN = DAY
_SOURCE_OF_HER_PAGE = "requests"


class Sickness(NamedTuple):
    """One that has not ended, or that she may still withdraw."""

    id: str
    absence: Absence
    may_withdraw: bool


def sicknesses_of(view: NurseView) -> list[Sickness]:
    """She may withdraw what she reported herself: for a day after reporting it, and until its first day is over."""
    found = []
    for fact in view.store.facts_between(AbsenceFact, view.today - _EARLIEST - DAY, date.max, view.nurse):
        absence = fact.latest.value
        if not absence or absence.kind != "sickness":
            continue
        reported = min(said.stamp for said in fact.reports.values())
        is_fresh = view.now - reported.time <= _MISTAKE_IS_NOTICED_WITHIN or absence.first_day >= view.today
        may_withdraw = reported.source == _SOURCE_OF_HER_PAGE and is_fresh
        if may_withdraw or absence.span[1] >= view.today:
            found.append(Sickness(fact.id, absence, may_withdraw))
    return sorted(found, key=lambda one: one.absence.span)


def sickness_from(view: NurseView, form: Fields) -> Absence:
    first_day = date_of(form["first_day"])
    last_day = date_of(form["last_day"]) if form["last_day"] else None
    if not -_EARLIEST <= first_day - view.today <= _LATEST:
        raise NotTaken(_("the first day is too far from today; please tell your manager."))
    if last_day and last_day < first_day:
        raise NotTaken(_("the last day is before the first day."))
    return Absence(view.nurse, "sickness", first_day, last_day, keeps_night_before=bool(form["keeps_night_before"]))


def taken_by(view: NurseView, sickness: Absence) -> list[Day]:
    """The shifts and duties that she would lose if she reported it now, the night before included."""
    said = Said(Stamp(view.now, _SOURCE_OF_HER_PAGE, ""), sickness)
    report = AbsenceFact("", said, {(sickness.first_day, sickness.last_day, view.now): said})
    eve = sickness.first_day - DAY
    rostered = [start for start in view.store.accepted_starts() if eve < start <= sickness.span[1]]
    taken = []
    for period in view.periods_of([eve, sickness.first_day, *rostered]):
        if_sick = view.ward(period).only([view.nurse]).with_facts([report])
        for before, after in zip(
            view.days_in(period, view.nurse), view.days_in(period, view.nurse, if_sick), strict=True
        ):
            shift = None if after.shift else before.shift
            duties = tuple(duty for duty in before.duties if duty not in after.duties)
            if shift or duties:
                taken.append(before._replace(shift=shift, duties=duties))
    return taken
