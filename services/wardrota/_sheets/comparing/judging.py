"""What a roster from a sheet lacks or breaks. It is said in the preview, and does not stop the sheet."""

from collections.abc import Iterator
from datetime import datetime

from wardrota_contracts import RosterImported, new_event
from wardrota_domain import (
    Fact,
    Stamp,
    Unadoptable,
    adoption,
    facts_of,
    plural,
    say,
    say_bank,
    say_breaches,
    say_strain,
)

from ..._store.wards import WardStore
from ..findings import printable
from ..meaning.job import Change

_MOST_CELLS, _MOST_LISTED = 7_000, 12


def _facts(store: WardStore, changes: list[Change], now: datetime) -> list[Fact]:
    events = (new_event(change.event, source="preview", id="preview", time=now) for change in changes)
    told = [fact for event in events for fact in facts_of(event)]
    known = store.find({(fact.kind, fact.key) for fact in told}) if told else {}
    return [fact.merged(known.get((fact.kind, fact.key))) for fact in told]


def _listed(title: str, lines: list[str]) -> Iterator[str]:
    yield from (f"{title}: {line}." for line in lines[:_MOST_LISTED])
    if len(lines) > _MOST_LISTED:
        yield f"{title}: and {len(lines) - _MOST_LISTED} more."


def remarks_on_rosters(store: WardStore, changes: list[Change], now: datetime) -> Iterator[str]:
    """As far as that is quick. The board lists them for every period once the sheet is applied."""
    rosters = {id(one.event): one.event for one in changes if isinstance(one.event, RosterImported)}
    setup, cells = store.settings(), 0
    for event in rosters.values():
        cells += sum(map(len, event.shifts.values()))
        if not setup or cells > _MOST_CELLS:
            yield "Further gaps, breaches and strains are listed on the board once the sheet is applied."
            return
        period = setup.calendar.holding(event.first_day)
        others = [one for one in changes if one.verb != "keep" and not isinstance(one.event, RosterImported)]
        ward = store.load(setup, period).with_facts(_facts(store, others, now))
        try:
            planning, option, *_ = adoption(ward, period, event, Stamp(now, "preview", "preview"))
        except Unadoptable as error:
            yield f"It will be refused: {error}."
            return
        names = ward.names(period)
        gaps = [say_bank(gap) for gap in option.bank if (gap.date - event.first_day).days < event.days]
        breaches = say_breaches(planning, option, names)
        strains = [say_strain(one, names) for one in sorted(option.strains, key=lambda one: one.level)]
        counts = plural(len(gaps), "gap"), plural(len(breaches), "breach", "breaches"), plural(len(strains), "strain")
        yield f"The {period.noun} from {say(period.start)} has {', '.join(counts)}. None of these stops the sheet."
        yield from map(printable, (*_listed("Gap", gaps), *_listed("Breach", breaches), *_listed("Strain", strains)))
