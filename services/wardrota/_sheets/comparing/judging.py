"""What a roster from a sheet lacks or breaks. It is said in the preview, and does not stop the sheet."""

from collections.abc import Iterator
from datetime import datetime

from wardrota_contracts import RosterImported, new_event
from wardrota_domain import (
    N_,
    Fact,
    Stamp,
    Unadoptable,
    _,
    adoption,
    facts_of,
    ngettext,
    say,
    say_bank,
    say_breaches,
    say_stored,
    say_strain,
)

from ..._store.wards import WardStore
from ..findings import printable
from ..meaning.job import Change

_MOST_CELLS, _MOST_LISTED = 7_000, 12
_COUNTED = {
    "week": N_("The week from {day} has {counts}. None of these stops the sheet."),
    "month": N_("The month from {day} has {counts}. None of these stops the sheet."),
    "period": N_("The period from {day} has {counts}. None of these stops the sheet."),
}


def _facts(store: WardStore, changes: list[Change], now: datetime) -> list[Fact]:
    events = (new_event(change.event, source="preview", id="preview", time=now) for change in changes)
    told = [fact for event in events for fact in facts_of(event)]
    known = store.find({(fact.kind, fact.key) for fact in told}) if told else {}
    return [fact.merged(known.get((fact.kind, fact.key))) for fact in told]


def _listed(title: str, lines: list[str]) -> Iterator[str]:
    yield from (f"{title}: {line}." for line in lines[:_MOST_LISTED])
    if len(lines) > _MOST_LISTED:
        yield _("{title}: and {count} more.", title=title, count=len(lines) - _MOST_LISTED)


def remarks_on_rosters(store: WardStore, changes: list[Change], now: datetime) -> Iterator[str]:
    """As far as that is quick. The board lists them for every period once the sheet is applied."""
    rosters = {id(one.event): one.event for one in changes if isinstance(one.event, RosterImported)}
    setup, cells = store.settings(), 0
    for event in rosters.values():
        cells += sum(map(len, event.shifts.values()))
        if not setup or cells > _MOST_CELLS:
            yield _("Further gaps, breaches and strains are listed on the board once the sheet is applied.")
            return
        period = setup.calendar.holding(event.first_day)
        others = [one for one in changes if one.verb != "keep" and not isinstance(one.event, RosterImported)]
        ward = store.load(setup, period).with_facts(_facts(store, others, now))
        try:
            planning, option, *_rest = adoption(ward, period, event, Stamp(now, "preview", "preview"))
        except Unadoptable as error:
            yield _("It will be refused: {cause}.", cause=say_stored(str(error)))
            return
        names = ward.names(period)
        gaps = [say_bank(gap) for gap in option.bank if (gap.date - event.first_day).days < event.days]
        breaches = say_breaches(planning, option, names)
        strains = [say_strain(one, names) for one in sorted(option.strains, key=lambda one: one.level)]
        counts = (
            ngettext("{count} gap", "{count} gaps", len(gaps)) if gaps else _("no gaps"),
            ngettext("{count} breach", "{count} breaches", len(breaches)) if breaches else _("no breaches"),
            ngettext("{count} strain", "{count} strains", len(strains)) if strains else _("no strains"),
        )
        yield _(_COUNTED[period.noun], day=say(period.start), counts=", ".join(counts))
        for title, lines in ((_("Gap"), gaps), (_("Breach"), breaches), (_("Strain"), strains)):
            yield from map(printable, _listed(title, lines))
