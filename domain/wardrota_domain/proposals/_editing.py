"""Cells that people change: a manager's edits, a swap, a claimed shift. No search is involved."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from wardrota_contracts import AnyBank, AnyOption, BankShift, BankShiftV2, ExcessV2, ShiftPinned, StrainV2

from ..facts import Opening, PinFact, Said, Stamp
from ..planning import Fault, Planning
from ..ward import Cell, Mode, Period, Proposed, Roster, Ward, roster_of
from ..words import _
from ._gate import Origin, faults_later, too_many
from ._models import model_of, planning_for
from ._words import say_strain

_ANY_GRADE = 99


class Edit(NamedTuple):
    nurse: str
    date: date
    cell: Cell
    extra: bool = False


class Shown(NamedTuple):
    """An option that is edited in place of the accepted roster."""

    proposal: Proposed
    option: AnyOption
    planned: Planning | None = None
    """As its search saw the facts. It is needed to publish the edits, and not to check them."""


class Dictated(NamedTuple):
    """The roster of one period after a decision."""

    planning: Planning
    """With the new pins among its facts."""
    option: AnyOption
    origin: Origin
    pins: list[PinFact]
    called: Sequence[AnyBank]
    """The bank shifts that whoever accepts it agrees to. Other gaps still wait for their repair."""


def gap_of(period: Period, opening: Opening) -> AnyBank:
    fields = opening.model_dump() | {"grade": opening.grade or _ANY_GRADE, "shift": period.scheme.today(opening.shift)}
    return (BankShiftV2 if period.traits.has_roles else BankShift).model_validate(fields)


def pin_of(ward: Ward, period: Period, edit: Edit, stamp: Stamp) -> PinFact:
    """Later than any pin that it replaces, whatever the clock of that one's sender."""
    pin = ShiftPinned(
        ward=ward.id, nurse=edit.nurse, date=edit.date, shift=period.word_for(edit.cell), extra=edit.extra
    )
    earlier = ward.nurses[edit.nurse].pinned_at(edit.date)
    time = max(stamp.time, earlier + timedelta(microseconds=1)) if earlier else stamp.time
    return PinFact(Said(stamp._replace(time=time), pin))


class Editor:
    """Plans only the rows of `nurses` and of those bound to them, so that it answers at once on a ward of any size."""

    def __init__(self, ward: Ward, period: Period, now: datetime, nurses: set[str], shown: Shown | None = None) -> None:
        self._ward, self.period, self._now, self._shown = ward, period, now, shown
        self._planned = (shown.proposal.now, shown.proposal.mode) if shown else (now, Mode())
        model = model_of(period)
        self.planning = planning_for(ward.only(model.bound_to(ward, period, nurses)), period.start, *self._planned)
        self.cover = model.cover(ward, period, now)
        self.base = self._base_of(self.planning)

    def _base_of(self, planning: Planning) -> Roster:
        """What the edits are laid over. It lacks what a repair has yet to bring, such as a shift that comes back."""
        if self._shown:
            return {key: self.period.scheme.renamed(row) for key, row in roster_of(self._shown.option.shifts).items()}
        base = {
            key: self._ward.accepted_row(nurse, self.period) for key, nurse in self._ward.staff(self.period).items()
        }
        for key in planning.nurses:
            if recorded := self._ward.nurses[key].recorded_in(self.period):
                usual = planning.usual_row(key)
                base[key] = tuple(usual[at] if at in recorded else cell for at, cell in enumerate(base[key]))
        return base

    @property
    def expected(self) -> Roster:
        """With the pins and returns that wait for a repair, of the nurses whom it plans."""
        return self.base | {key: self.planning.usual_row(key) for key in self.planning.nurses}

    def _place(self, edit: Edit) -> int:
        return (edit.date - self.period.start).days

    def cell(self, nurse: str, day: date) -> Cell:
        return self.base.get(nurse, self.period.off_row)[(day - self.period.start).days]

    def applied(self, edits: Sequence[Edit], base: Roster | None = None) -> Roster:
        roster = dict(base or self.base)
        for edit in edits:
            row, at = roster.get(edit.nurse, self.period.off_row), self._place(edit)
            roster[edit.nurse] = (*row[:at], edit.cell, *row[at + 1 :])
        return roster

    def _has_begun(self, edit: Edit) -> bool:
        cells = {edit.cell, self.cell(edit.nurse, edit.date)}
        return len(cells) > 1 and any(self.period.begins(self._place(edit), one) <= self._now for one in cells if one)

    def _faults_of(self, nurse: str, edits: list[Edit], seen: Planning) -> list[Fault]:
        if nurse not in self.planning.nurses:
            return [Fault(nurse, "absence", edits[0].date, _("she is not on the ward then"))]
        if begun := list(filter(self._has_begun, edits)):
            return [Fault(nurse, "past", edit.date, _("a shift has begun")) for edit in begun]
        before, after = self.base.get(nurse, self.period.off_row), self.applied(edits)[nurse]
        extra = {self._place(one) for one in edits if one.extra}
        if faults := self.planning.faults(nurse, before, after, extra, seen):
            return faults
        regular = tuple(None if at in extra else cell for at, cell in enumerate(after))
        return faults_later(self.planning, nurse, regular, seen, before)

    def faults(self, edits: Sequence[Edit], seen: Planning | None = None) -> list[Fault]:
        """If other periods change with this one, `seen` is the planning from before all of it."""
        nurses, faults = dict.fromkeys(edit.nurse for edit in edits), []
        for key in nurses:
            faults += self._faults_of(key, [one for one in edits if one.nurse == key], seen or self.planning)
        if any(nurse not in self.planning.nurses for nurse in nurses):
            return faults
        after = self.applied(edits)
        between = self.planning.faults_between(self.base, after)
        return [*faults, *between, *too_many(self.cover, self.period, self.base, after)]

    def excesses(self, edits: Sequence[Edit]) -> list[ExcessV2]:
        return self.cover.excesses_added(self.base, self.applied(edits))

    def strains(self, edits: Sequence[Edit]) -> list[StrainV2]:
        """Those that the edits add. People may choose them."""
        after, off = self.applied(edits), self.period.off_row
        nurses = (nurse for nurse in dict.fromkeys(edit.nurse for edit in edits) if nurse in self.planning.nurses)
        return [one for key in nurses for one in self.planning.strains_added(key, self.base.get(key, off), after[key])]

    def gaps_opened(self, edits: Sequence[Edit]) -> Sequence[AnyBank]:
        return self.cover.opened(self.base, self.applied(edits))

    def claim_of(self, nurse: str, opening: Opening) -> Edit:
        return Edit(nurse, opening.date, self.period.code_of(opening.shift), extra=True)

    def bar_to_claim(self, nurse: str, opening: Opening) -> Fault | None:
        edit = self.claim_of(nurse, opening)
        if nurse not in self.planning.nurses or not self.cover.counts(nurse, gap_of(self.period, opening)):
            return Fault(nurse, "role", None, _("it needs another role or grade"))
        if (
            self.cell(nurse, edit.date)
            or self.expected[nurse][self._place(edit)]
            or self._ward.nurses[nurse].is_firmly_pinned(edit.date)
        ):
            return Fault(nurse, "pin", edit.date, _("she has a shift, or a pinned day off"))
        if not edit.cell or not self.cover.opened(self.applied([edit]), self.base):
            return Fault(nurse, "cover", edit.date, _("the gap has been filled"))
        return next((fault for fault in self.faults([edit]) if not fault.spares_overtime), None)

    def dictate(self, edits: Sequence[Edit], stamp: Stamp, seen: Planning) -> Dictated:
        """For edits with no faults. Raises `NotAllowed` if somebody else's row has to be repaired first."""
        pins = [pin_of(self._ward, self.period, edit, stamp) for edit in edits]
        ward, shown, touched = self._ward.with_facts(pins), self._shown, {edit.nurse for edit in edits}
        if not shown and (accepted := ward.record(self.period).accepted):
            ward = ward.only(touched.union(accepted.standings))  # a newcomer gets her shifts from the next repair
        planning = planning_for(ward, self.period.start, *self._planned)
        known = self._base_of(planning) | {key: self.base[key] for key in touched & self.base.keys()}
        base = {key: known.get(key, self.period.off_row) for key in planning.nurses}
        option = planning.option_of(self.applied(edits, base), shown.option if shown else None, base)
        names = ward.names(self.period)
        for strain in self.strains(edits):
            warning = _("This change adds a strain. {words}.", words=say_strain(strain, names))
            option = option.with_words("notes", warning)
        if shown:
            return Dictated(planning, option, Origin(shown.planned or seen, base, shown.option), pins, option.bank)
        called = [*self._ward.record(self.period).bank, *self.gaps_opened(edits)]
        return Dictated(planning, option, Origin(seen, base), pins, called)
