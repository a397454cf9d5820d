"""Whether two nurses may exchange their cells."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime

from ..facts import Asked, Stamp
from ..planning import Fault, NotAllowed
from ..ward import PIN_SOURCE, Period, Ward, say
from ..words import _, about, joined, nurses_in
from ._changing import Change
from ._editing import Dictated, Edit
from ._words import say_fault


class Refusal(Exception):
    """Why a swap cannot be made. Each cause comes after the nurse whom it concerns, if there is one."""

    def __init__(self, causes: Iterable[tuple[str | None, str]], rules: Iterable[str] = ()) -> None:
        self.causes, self.rules = list(dict.fromkeys(causes)), list(dict.fromkeys(rules))
        super().__init__(joined("; ", (about(words, nurse) if nurse else words for nurse, words in self.causes)))

    @classmethod
    def because(cls, words: str, *rules: str) -> "Refusal":
        return cls([(next(iter(nurses_in(words)), None), words)], rules)


class Swap:
    """Its dates may lie in two periods, and it is then made in both or in neither."""

    def __init__(
        self, ward: Ward, periods: Sequence[Period], now: datetime, asked: Asked, change: Change | None = None
    ) -> None:
        """Raises `Refusal`. Several swaps can share one `change` that holds all their nurses."""
        self._ward, self._period, self._now, self._id = ward, periods[0], now, asked.id
        one, other = asked.nurse, str(asked.colleague)
        self._change = change = change or Change(ward, periods, now, {one, other})
        self._edits = [
            Edit(taker, day, change.cell(giver, day))
            for day in sorted(set(asked.dates))
            for taker, giver in ((one, other), (other, one))
            if change.cell(one, day) != change.cell(other, day)
        ]
        if asked.is_handover:
            self._hand_over(other, asked.dates[0])
        self._check()
        cells = [(change.cell(one, day), change.cell(other, day)) for day in asked.dates]
        if asked.cells and [periods[-1].scheme.renamed(pair) for pair in asked.cells] != cells:
            raise Refusal.because(_("those shifts have changed since it was asked for"))
        if not self._edits:
            raise Refusal.because(_("both have the same on those dates"))
        self.asked = asked.model_copy(update={"cells": cells})

    def _hand_over(self, taker: str, day: date) -> None:
        """She must be free. If the shift is more than she is due, it is overtime."""
        if self._change.cell(taker, day):
            raise Refusal([(taker, _("she has a shift on that date"))])
        if any(fault.nurse == taker and fault.spares_overtime for fault in self._change.faults(self._edits)):
            self._edits = [edit._replace(extra=edit.nurse == taker) for edit in self._edits]

    def _pinned(self, edit: Edit) -> bool:
        return edit.nurse in self._ward.nurses and self._ward.nurses[edit.nurse].is_firmly_pinned(edit.date)

    def _refusal(self, faults: list[Fault], more: Iterable[tuple[str, str]] = ()) -> Refusal:
        names, general = self._ward.names(self._period), list(more)
        causes = [(fault.nurse, say_fault(fault, names)) for fault in faults]
        return Refusal(
            [*causes, *((None, words) for _, words in general)],
            [*(fault.rule for fault in faults), *(rule for rule, _ in general)],
        )

    def _check(self) -> None:
        pinned = [
            Fault(one.nurse, "pin", one.date, _("that date is pinned")) for one in filter(self._pinned, self._edits)
        ]
        faults = self._change.faults(self._edits) + pinned
        gaps = [
            ("cover", _("it would leave a place missing on {day} ({shift})", day=say(gap.date), shift=gap.shift))
            for gap in self._change.gaps_opened(self._edits)
        ]
        if faults or gaps:
            raise self._refusal(faults, gaps)

    def dictate(self) -> list[Dictated]:
        try:
            return self._change.dictate(self._edits, Stamp(self._now, PIN_SOURCE, f"swap {self._id}"))
        except NotAllowed as error:
            raise Refusal.because(_("the accepted roster has to be repaired first"), error.fault.rule) from None


def _willing(ward: Ward, periods: Sequence[Period], now: datetime, asked: Asked) -> Iterator[str]:
    if not all(ward.record(period).accepted for period in periods):
        return
    staff = ward.staff(periods[0])
    shared = Change(ward, periods, now, set(staff)) if len(periods) == 1 else None  # across two, each pair is quicker
    for colleague in sorted(staff.keys() - {asked.nurse}):
        try:
            Swap(ward, periods, now, asked.model_copy(update={"colleague": colleague}), shared)
        except Refusal:
            continue
        yield colleague


def swap_partners(ward: Ward, periods: Sequence[Period], now: datetime, nurse: str, dates: Sequence[date]) -> list[str]:
    """The colleagues with whom a swap of these dates would work."""
    return list(_willing(ward, periods, now, Asked(id="", kind="swap", nurse=nurse, dates=sorted(set(dates)))))


def takers_of(ward: Ward, period: Period, now: datetime, nurse: str, day: date) -> list[str]:
    """The colleagues who may take her shift of that date."""
    return list(_willing(ward, [period], now, Asked(id="", kind="swap", nurse=nurse, dates=[day], is_handover=True)))
