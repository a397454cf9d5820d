"""Edits that are one decision, in one period or across several."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime

from wardrota_contracts import AnyBank

from ..facts import Stamp
from ..planning import Fault
from ..ward import Cell, Period, Ward
from ._editing import Dictated, Edit, Editor, Shown, pin_of


class Change:
    """Each period is judged as it will be once the others have changed too."""

    def __init__(
        self, ward: Ward, periods: Sequence[Period], now: datetime, nurses: set[str], shown: Shown | None = None
    ) -> None:
        """With an option `shown`, there is one period."""
        self._ward, self._now, self._nurses = ward, now, nurses
        self._editors = {period.start: Editor(ward, period, now, nurses, shown) for period in periods}

    def cell(self, nurse: str, day: date) -> Cell:
        return self._editors[self._ward.setup.calendar.holding(day).start].cell(nurse, day)

    def _by_period(self, edits: Sequence[Edit]) -> dict[date, list[Edit]]:
        by_period: dict[date, list[Edit]] = {}
        for edit in edits:
            by_period.setdefault(self._ward.setup.calendar.holding(edit.date).start, []).append(edit)
        return dict(sorted(by_period.items()))

    def _parts(self, edits: Sequence[Edit], stamp: Stamp) -> Iterator[tuple[Editor, Editor, list[Edit]]]:
        """For each period: its editor as things are, one for which the others have changed, and its edits."""
        by_period = self._by_period(edits)
        for start, its in by_period.items():
            editor = beside_others = self._editors[start]
            if others := {other: theirs for other, theirs in by_period.items() if other != start}:
                known = [(other, one) for other in others for one in others[other] if one.nurse in self._ward.nurses]
                pins = [pin_of(self._ward, self._editors[other].period, one, stamp) for other, one in known]
                rosters = {other: self._editors[other].applied(theirs) for other, theirs in others.items()}
                ward = self._ward.with_facts(pins).with_rosters(rosters)
                beside_others = Editor(ward, editor.period, self._now, self._nurses)
            yield editor, beside_others, its

    def faults(self, edits: Sequence[Edit]) -> list[Fault]:
        parts = self._parts(edits, Stamp(self._now, "", ""))
        faults = (fault for editor, beside, its in parts for fault in beside.faults(its, editor.planning))
        return list(dict.fromkeys(faults))  # one across a period's end is seen from both sides

    def gaps_opened(self, edits: Sequence[Edit]) -> list[AnyBank]:
        return [gap for start, its in self._by_period(edits).items() for gap in self._editors[start].gaps_opened(its)]

    def dictate(self, edits: Sequence[Edit], stamp: Stamp) -> list[Dictated]:
        """For edits with no faults. Raises `NotAllowed` if somebody else's row has to be repaired first."""
        return [beside.dictate(its, stamp, editor.planning) for editor, beside, its in self._parts(edits, stamp)]
