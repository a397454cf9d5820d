"""A roster, described as an option."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import cached_property

from wardrota_contracts import BreachV2, ChangeV2, ExplanationV2, OptionV2, StrainV2

from ..planning import Occasion
from ..rules import Miss
from ..ward import Roster, Row, Ward, lists_of, remarks_on, say
from ..words import N_, _, joined, say_cover, say_stored
from ._cover import PeriodCover
from ._locks import CAUSES
from ._row import NurseRow
from ._settling import CLOSED_CELLS
from ._team import Team
from ._unused import unused_settings

_ONLY_REPAIRED = {
    "week": N_("The week has begun, so it was repaired and not planned from scratch."),
    "period": N_("The period has begun, so it was repaired and not planned from scratch."),
    "month": N_("The month has begun, so it was repaired and not planned from scratch."),
}


def explanations_of(team: Team, roster: Roster) -> dict[str, ExplanationV2]:
    costs = {key: Counter(team.rows[key].costs(row)) for key, row in roster.items()}
    for nurse, miss in team.misses(roster):
        if isinstance(miss.rule.firmness, int):
            costs[nurse.id][miss.rule.name] += miss.units * miss.rule.firmness
    return {
        key: ExplanationV2(
            penalty=costs[key].total(),
            costs={name: cost for name, cost in sorted(costs[key].items()) if cost},
            unmet_wishes=[one.wish for one in team.rows[key].wishes if one.is_unmet(row)],
        )
        for key, row in roster.items()
    }


def hard_misses(team: Team, roster: Roster) -> Iterator[tuple[NurseRow, Miss]]:
    """Of each nurse's own rules, and of those between nurses."""
    for key, row in roster.items():
        yield from ((team.rows[key], miss) for miss in team.rows[key].book.breaches(row))
    yield from team.breaches(roster)


def strains_of(team: Team, roster: Roster) -> list[StrainV2]:
    return [strain for key, row in roster.items() for strain in team.rows[key].strains(row)]


def _quoted(asks: str) -> str:
    return _("“{asks}”", asks=say_stored(asks))


def _conflict_note(name: str, conflict: tuple[str, ...], misses: list[Miss]) -> str:
    """The rule that the roster misses has the lowest rank, so it is the one to loosen."""
    sentences = [_quoted(asks) for asks in conflict if asks != CLOSED_CELLS]
    if CLOSED_CELLS in conflict:
        sentences.append(_("her absence, her pins and the past"))
    missed = min(misses, key=lambda miss: (miss.rule.asks not in conflict, miss.rule.rank)).rule
    if len(sentences) == 1:
        clash = _("No roster of {name} can keep {words}.", name=name, words=sentences[0])
    else:
        text = N_("No roster of {name} keeps all of these: {words}. This one misses “{asks}”.")
        clash = _(text, name=name, words="; ".join(sentences), asks=missed.say())
    if missed.counts_overtime:
        return joined(" ", [clash, _("To end that, loosen that rule for her.")])
    return joined(" ", [clash, _("To end that, loosen that rule for her, or correct her contract.")])


class Describer:
    """Strain is named by today's rules, even in a period that keeps an earlier edition of them."""

    def __init__(self, ward: Ward, occasion: Occasion, team: Team, today: Team, cover: PeriodCover) -> None:
        self._ward, self._occasion, self._team, self._today, self._cover = ward, occasion, team, today, cover
        self._rows, self._names = team.rows, ward.names(occasion.period)
        self._period, self._accepted = occasion.period, occasion.accepted.shifts if occasion.accepted else {}

    def _changes(self, before: Roster, roster: Roster) -> Iterator[ChangeV2]:
        off = self._period.off_row
        for nurse in sorted({*before, *roster}):
            cells = zip(self._period.dates, before.get(nurse, off), roster.get(nurse, off), strict=True)
            yield from (ChangeV2(nurse=nurse, date=day, before=was, after=now) for day, was, now in cells if was != now)

    def _valid_until(self, changes: list[ChangeV2]) -> datetime | None:
        """The start of the first shift that is added, or moved away from its date."""
        shifts = set()
        for change in changes:
            at, nurse = (change.date - self._period.start).days, self._rows.get(change.nurse)
            shifts |= {(at, code) for code in (change.before, change.after) if code and nurse} - (
                nurse.duty.away.lost if nurse else set()
            )
        return min((start for one in shifts if (start := self._period.begins(*one)) > self._occasion.now), default=None)

    @cached_property
    def _ward_notes(self) -> list[str]:
        notes = [*remarks_on(self._ward, self._period), *unused_settings(self._ward, self._period, self._cover)]
        if self._occasion.mode.from_scratch and self._occasion.is_repair:
            notes.append(_(_ONLY_REPAIRED[self._period.noun]))
        return notes

    def _nurse_notes(self, nurse: NurseRow, row: Row, conflict: tuple[str, ...]) -> Iterator[str]:
        name = self._names[nurse.id]
        for at, pin in nurse.locks.failed_pins.items():
            day = say(self._period.dates[at])
            text = N_("The pin of {name} ({shift} on {day}) cannot hold: {words}.")
            yield _(text, name=name, shift=pin.shift, day=day, words=_(CAUSES[pin.cause]))
        if conflict and (misses := nurse.book.breaches(row)):
            yield _conflict_note(name, conflict, misses)
        elif nurse.owes_hours(row) and not nurse.duty.has_roster:
            causes = [_quoted(rule.asks) for rule in self._team.rules_naming(nurse.id)]
            causes += [
                _("the maximum of “{cover}”", cover=say_cover(line)) for line in self._cover.hard_maximums_of(nurse.id)
            ]
            listed = "; ".join(dict.fromkeys(causes))
            yield _(
                "{name} falls short of her hours, because this leaves her too few shifts: {words}. Loosen that.",
                name=name,
                words=listed,
            )
        if any(nurse.locks.closed.get(cell) == "notice" for cell in enumerate(row)):
            yield _("{name} has a change within the notice time, because of the rules on rest.", name=name)

    def _notes_between(self, roster: Roster) -> Iterator[str]:
        missed = ((self._names[nurse.id], miss.rule.say()) for nurse, miss in self._team.breaches(roster))
        for name, asks in dict.fromkeys(missed):
            yield _(
                "No roster of {name} was found that keeps “{asks}” beside her colleagues' hours, absence and pins. "
                "To end that, loosen that rule for her.",
                name=name,
                asks=asks,
            )

    def _breaches(self, roster: Roster) -> list[BreachV2]:
        return [nurse.breach_of(miss) for nurse, miss in hard_misses(self._team, roster)]

    def option(
        self, number: int, roster: Roster, moved: list[str], conflicts: Mapping[str, tuple[str, ...]]
    ) -> OptionV2:
        rows, cover = self._rows, self._cover
        shifts = {key: roster[key] for key, nurse in rows.items() if nurse.is_employed or any(roster[key])}
        explanations = explanations_of(self._team, shifts)
        missing, changes = cover.gaps(shifts) - cover.booked, list(self._changes(self._accepted, shifts))
        notes = [
            note for key, row in roster.items() for note in self._nurse_notes(rows[key], row, conflicts.get(key, ()))
        ]
        own = None if self._occasion.accepted else self._occasion.own_draft  # people are working it already
        return OptionV2(
            option=number,
            penalty=sum(one.penalty for one in explanations.values()),
            shifts=lists_of(shifts),
            hours={key: rows[key].hours(row) for key, row in shifts.items()},
            shortfalls=cover.shortfalls(missing),
            bank=cover.listed(missing),
            changes=changes if self._occasion.accepted else [],
            valid_until=self._valid_until(list(self._changes(own.shifts, shifts)) if own else changes),
            notes=[*self._ward_notes, *notes, *self._notes_between(shifts)],
            moved=moved,
            explanations=explanations,
            breaches=self._breaches(shifts),
            strains=strains_of(self._today, shifts),
            excesses=cover.excesses(shifts),
            opened=cover.opened(self._team.unrepaired, shifts) if self._occasion.holds_still else [],
            surplus=cover.surplus(shifts),
            draft_changes=list(self._changes(draft.shifts, shifts)) if (draft := self._occasion.draft) else None,
        )
