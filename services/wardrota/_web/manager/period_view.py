"""All that the board shows of one period."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from wardrota_contracts import AnyBank, AnyOption, AnyProposed, AnySurplus, OptionV2, StrainV2
from wardrota_domain import (
    AskedFact,
    Grid,
    Mode,
    Occasion,
    Period,
    Planning,
    Ward,
    grid_of,
    model_of,
    planning_for,
    proposal_id,
    roster_of,
    say,
    say_breaches,
    say_strain,
)

from ..._store.agenda import causes_of, mode_of, set_aside_weeks
from ..._store.wards import WardStore, find_proposal
from ..shared.gaps import gaps_of
from .cards import Card, cards_for, changes_in


class Entry(NamedTuple):
    nurse: str
    date: date
    shift: str
    remark: str


class Burden(NamedTuple):
    name: str
    total: int
    pieces: list[tuple[date, int, int]]
    """For each past week: its start, the penalty before it, and its own."""


def _pins(planning: Planning) -> list[Entry]:
    return [
        Entry(nurse, pin.date, pin.shift or "", remark="cannot hold" * (at not in planning.held_pins(nurse)))
        for nurse in planning.nurses
        for at, (_, pin) in planning.ward.nurses[nurse].pins_in(planning.occasion.period).items()
    ]


def _burdens(planning: Planning, names: dict[str, str]) -> list[Burden]:
    burdens = []
    for nurse in planning.nurses:
        pieces, total = [], 0
        for start, penalty in planning.past_penalties(nurse).items():
            pieces += [(start, total, penalty)] * bool(penalty)
            total += penalty
        burdens.append(Burden(names[nurse], total, pieces))
    return sorted(burdens, key=lambda burden: -burden.total)


class PeriodView:
    def __init__(self, store: WardStore, ward: Ward, period: Period, now: datetime, shown: int | None) -> None:
        """`shown` is an option's number, or 0 for the accepted roster."""
        self._store, self._ward, self._now, self.period = store, ward, now, period
        self.record, self.has_ended, self.names = ward.record(period), period.has_ended(now), ward.names(period)
        waiting = [] if self.has_ended and self.record.accepted else self.record.waiting
        found = [data for one in waiting if one.is_for(period) and (data := self._proposal(one.revision))]
        self.proposal = next((one for one in found if not one.swap), None)
        self.swaps = [(one, self._exchanged(one)) for one in found if one.swap and not self.is_expired(one.options[0])]
        self._rosters: dict[int, AnyOption] = (
            {one.option: one for one in self.proposal.options} if self.proposal else {}
        )
        if (accepted := self.record.accepted) and (stored := find_proposal(store.connection, accepted.proposal)):
            self._rosters[0] = stored.data.options[accepted.option - 1]
        self.draft = self.record.draft_for(period) if self.proposal else None
        is_of_it = self.draft and self.proposal and self.draft.proposal == self.proposal.proposal
        self.drafted = self.draft.option if self.draft and is_of_it else None
        """The number of the waiting option that is the draft."""
        if shown is None and self.proposal and self.record.latest and self.record.latest.mode.compare:
            shown = 0  # her own roster stays in view until she looks at another
        self.shown = shown if shown in self._rosters else self.drafted or next(iter(self._rosters), None)
        self.is_set_aside = (store.ward, period.start) in set_aside_weeks(store.connection)
        self._causes = [] if self.is_set_aside else causes_of(store.connection, store.ward, period.start)
        self.is_planning = bool(self._causes)

    def _proposal(self, revision: int) -> AnyProposed | None:
        found = find_proposal(self._store.connection, proposal_id(self._store.ward, self.period.start, revision))
        return found.data if found else None

    @property
    def reference(self) -> str | None:
        return self.proposal.reference or self.proposal.proposal if self.proposal else None

    @property
    def saved_draft(self) -> dict[str, object] | None:
        """For the page's script. None on a ward that has no drafts."""
        if not self.period.has_own_shifts:
            return None
        draft = self.draft
        cells = [
            {"nurse": one.nurse, "date": str(one.date), "code": one.cell or "", "extra": one.extra}
            for one in (draft.cells if draft else ())
        ]
        return {"id": draft and draft.stamp.time.isoformat(), "option": self.drafted, "cells": cells}

    def _exchanged(self, swap: AnyProposed) -> list[str]:
        """Less what absence has taken meanwhile."""
        fact, option = self._store.fact(AskedFact, str(swap.swap)), swap.options[0]
        dates, nurses = (fact.value.dates, [fact.value.nurse, str(fact.value.colleague)]) if fact else ([], [])
        on_its_dates = option.model_copy(update={"changes": [one for one in option.changes if one.date in dates]})
        strains = [f"a strain for {say_strain(one, self.names)}" for one in self._strains_added(on_its_dates)]
        elsewhere = [say(day) for day in dates if day not in self.period.dates]
        also = [f"they also swap on {', '.join(elsewhere)}, which is accepted with this"] if elsewhere else []
        return [*changes_in(self.period, on_its_dates, self.names, nurses), *also, *strains]

    def is_expired(self, option: AnyOption) -> bool:
        return self.has_ended or bool(option.valid_until and option.valid_until <= self._now)

    @cached_property
    def planning(self) -> Planning:
        return planning_for(self._ward, self.period.start, self._now, Mode())

    @property
    def is_planning_long(self) -> bool:
        occasion = Occasion(self.period, self._now, mode_of(self._causes), self.record)
        return self.is_planning and model_of(self.period).takes_long(occasion)

    @property
    def needs_a_plan(self) -> bool:
        return not (self._rosters or self.is_planning or self.has_ended)

    @cached_property
    def option(self) -> AnyOption | None:
        if self.shown is None:
            return None
        return self._rosters[self.shown] if self.shown else self.planning.with_todays_wishes(self._rosters[0])

    @cached_property
    def grid(self) -> Grid | None:
        return grid_of(self.planning, self.option) if self.option else None

    @property
    def breaches(self) -> list[str]:
        return say_breaches(self.planning, self.option, self.names) if self.option else []

    def _strains_added(self, option: AnyOption) -> list[StrainV2]:
        """Against the accepted roster. In a first plan, all of them."""
        if not self.record.accepted:
            return option.strains if isinstance(option, OptionV2) else []
        roster, planning = roster_of(option.shifts), self.planning
        changed = dict.fromkeys(
            one.nurse for one in option.changes if one.nurse in roster and one.nurse in planning.nurses
        )
        before = {key: self._ward.accepted_row(self._ward.nurses[key], self.period) for key in changed}
        return [strain for key in changed for strain in planning.strains_added(key, before[key], roster[key])]

    @property
    def cards(self) -> list[Card]:
        options = self.proposal.options if self.proposal else []
        return cards_for(self.period, options, self.names, self.record.accepted is not None, self._strains_added)

    @cached_property
    def gaps(self) -> Sequence[AnyBank]:
        return gaps_of(self.planning) if self.record.accepted else self.option.bank if self.option else []

    @property
    def notes(self) -> list[str]:
        """Those of a proposal that changes nothing may still say why a pin cannot hold."""
        latest = self.record.latest
        if self.shown == 0 and latest and latest.changes_nothing and self.record.is_pending:
            return data.options[0].notes if (data := self._proposal(latest.revision)) else []
        return self.option.notes if self.option and self.shown else []

    @cached_property
    def pins(self) -> list[Entry]:
        has_any = any(nurse.pins_in(self.period) for nurse in self._ward.nurses.values())
        return _pins(self.planning) if has_any else []

    @cached_property
    def bookings(self) -> Sequence[AnySurplus]:
        return model_of(self.period).cover(self._ward, self.period, self._now).bookings

    @property
    def burdens(self) -> list[Burden]:
        return [] if self.period.has_own_shifts else _burdens(self.planning, self.names)
