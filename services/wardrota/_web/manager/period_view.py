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
    Period,
    Planning,
    Ward,
    _,
    grid_of,
    model_of,
    planning_for,
    proposal_id,
    roster_of,
    say_breaches,
    say_stored,
)

from ..._planner.line import CANCELLED
from ..._store.agenda import causes_of, set_aside_weeks
from ..._store.wards import WardStore, find_proposal
from ..shared.gaps import gaps_of
from .asking import Asking, Call
from .cards import Card, CardWriter
from .causes import cause_of_repair
from .progress import Progress, progress_of
from .waiting_swaps import OpenHandover, WaitingSwap, on_its_dates, open_handovers, waiting_swap


class Entry(NamedTuple):
    """A line in the list of pins or of wishes."""

    nurse: str
    date: date
    shift: str
    remark: str


class Burden(NamedTuple):
    """A nurse's bar in the chart of fairness."""

    name: str
    total: int
    pieces: list[tuple[date, int, int]]
    """For each past week: its start, the penalty before it, and its own."""


def _pins(planning: Planning) -> list[Entry]:
    entries = []
    for nurse in planning.nurses:
        for at, said in planning.ward.nurses[nurse].pins_in(planning.occasion.period).items():
            remark = "" if at in planning.held_pins(nurse) else _("cannot hold")
            entries.append(Entry(nurse, said.value.date, said.value.shift or "", remark))
    return entries


def _burdens(planning: Planning, names: dict[str, str]) -> list[Burden]:
    burdens = []
    for nurse in planning.nurses:
        pieces, total = [], 0
        for start, penalty in planning.past_penalties(nurse).items():
            if penalty:
                pieces.append((start, total, penalty))
            total += penalty
        burdens.append(Burden(names[nurse], total, pieces))
    return sorted(burdens, key=lambda burden: -burden.total)


class PeriodView:
    """One period on the board: its waiting options, the roster that is shown, and what is left to do."""

    def __init__(self, store: WardStore, ward: Ward, period: Period, now: datetime, shown: int | None) -> None:
        """`shown` is an option's number, or 0 for the accepted roster."""
        self._store, self._ward, self._now, self.period = store, ward, now, period
        self.record, self.has_ended, self.names = ward.record(period), period.has_ended(now), ward.names(period)
        waiting = [] if self.has_ended and self.record.accepted else self.record.waiting
        found = [data for one in waiting if one.is_for(period) and (data := self._proposal(one.revision))]
        self.proposal = next((one for one in found if not one.swap), None)
        self._swaps = [one for one in found if one.swap and not self.is_expired(one.options[0])]
        self._asking = Asking(store, period, self.record, self.names, now)
        options: Sequence[AnyOption] = self.proposal.options if self.proposal else []
        self._rosters: dict[int, AnyOption] = {
            one.option: one for one in options if not (self.record.accepted and self.is_expired(one))
        }
        """The options that the grid can show. A first plan that has lapsed stays, since there is nothing else."""
        if (accepted := self.record.accepted) and (stored := find_proposal(store.connection, accepted.proposal)):
            self._rosters[0] = stored.data.options[accepted.option - 1]
        self.draft = self.record.draft_for(period) if self.proposal else None
        is_of_it = self.draft and self.proposal and self.draft.proposal == self.proposal.proposal
        self.drafted = self.draft.option if self.draft and is_of_it else None
        """The number of the waiting option that is the draft."""
        if shown is None and self.proposal and self.record.latest and self.record.latest.mode.compare:
            shown = 0  # her own roster stays in view until she looks at another
        self.shown = next((one for one in (shown, self.drafted, *self._rosters) if one in self._rosters), None)
        self.is_set_aside = (store.ward, period.start) in set_aside_weeks(store.connection)
        self.is_planning = not self.is_set_aside and bool(causes_of(store.connection, store.ward, period.start))

    def _proposal(self, revision: int) -> AnyProposed | None:
        found = find_proposal(self._store.connection, proposal_id(self._store.ward, self.period.start, revision))
        return found.data if found else None

    @property
    def reference(self) -> str | None:
        return self.proposal.reference or self.proposal.proposal if self.proposal else None

    @property
    def saved_draft(self) -> dict[str, object] | None:
        """For the page's script. None on a ward that has no drafts."""
        if not self.period.traits.has_drafts:
            return None
        draft = self.draft
        cells = [
            {"nurse": one.nurse, "date": str(one.date), "code": one.cell or "", "extra": one.extra}
            for one in (draft.cells if draft else ())
        ]
        return {"id": draft and draft.stamp.time.isoformat(), "option": self.drafted, "cells": cells}

    @cached_property
    def swaps(self) -> list[WaitingSwap]:
        swaps = []
        for proposal in self._swaps:
            if fact := self._store.fact(AskedFact, str(proposal.swap)):
                strains = self._strains_added(on_its_dates(fact.value, proposal.options[0]))
                swaps.append(waiting_swap(self._ward, self.period, fact.value, proposal, strains))
        return swaps

    @cached_property
    def handovers(self) -> list[OpenHandover]:
        return list(open_handovers(self._store, self._ward, self.period, self.names, self._now))

    @cached_property
    def calls(self) -> list[Call]:
        return self._asking.calls()

    @property
    def is_repair_cancelled(self) -> bool:
        return self.record.refusal == CANCELLED and not self.is_planning

    @property
    def why_unplannable(self) -> str:
        return say_stored(self.record.refusal or "")

    @property
    def refusals(self) -> list[str]:
        return list(self._asking.refusals())

    def is_expired(self, option: AnyOption) -> bool:
        return self.has_ended or bool(option.valid_until and option.valid_until <= self._now)

    @cached_property
    def planning(self) -> Planning:
        return planning_for(self._ward, self.period.start, self._now, Mode())

    @cached_property
    def progress(self) -> Progress | None:
        return progress_of(self._store.connection, self._store.ward, self.period.start) if self.is_planning else None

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

    @cached_property
    def _card_writer(self) -> CardWriter:
        options = self.proposal.options if self.proposal else []
        return CardWriter(self.planning, options, self._rosters.get(0), self._strains_added)

    @property
    def keeps_only_known_breaches(self) -> bool:
        """Whether all that the shown roster breaks was broken by the ward's own or the accepted roster already."""
        return isinstance(self.option, OptionV2) and not self._card_writer.new_breaches(self.option)

    @cached_property
    def cards(self) -> list[Card]:
        """Less those with a shift that has begun."""
        if not self.proposal:
            return []
        cards = [card for card in self._card_writer.cards() if not self.is_expired(card.option)]
        proposal = self.proposal.proposal
        return [
            card._replace(answers=self._asking.answers(proposal, card.option.option)) if card.can_ask else card
            for card in cards
        ]

    @cached_property
    def cause(self) -> str:
        """Of a repair. Empty for a first plan, and for a comparison."""
        if not self.proposal or (self.record.latest and self.record.latest.mode.compare):
            return ""
        is_restoring = any(isinstance(one, OptionV2) and "restoring" in one.best_at for one in self.proposal.options)
        return cause_of_repair(self.planning, self.names, is_restoring)

    @cached_property
    def gaps(self) -> Sequence[AnyBank]:
        if self.record.accepted:
            return gaps_of(self.planning)
        return self.option.bank if self.option else []

    @property
    def notes(self) -> list[str]:
        """Those of a proposal that changes nothing may still say why a pin cannot hold."""
        latest = self.record.latest
        if self.shown == 0 and latest and latest.changes_nothing and self.record.is_pending:
            notes = data.options[0].notes if (data := self._proposal(latest.revision)) else []
        else:
            notes = self.option.notes if self.option and self.shown else []
        return [say_stored(note) for note in notes]

    @cached_property
    def pins(self) -> list[Entry]:
        has_any = any(nurse.pins_in(self.period) for nurse in self._ward.nurses.values())
        return _pins(self.planning) if has_any else []

    @cached_property
    def bookings(self) -> Sequence[AnySurplus]:
        return model_of(self.period).cover(self._ward, self.period, self._now).bookings

    @property
    def burdens(self) -> list[Burden]:
        return _burdens(self.planning, self.names) if self.period.traits.is_weekly else []
