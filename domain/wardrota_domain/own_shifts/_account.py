"""Why a nurse has, or cannot have, a shift."""

import re

from ..facts import HoursCause
from ..planning import Account, Question
from ..rules import Miss
from ..ward import Cell, Roster, Row, say
from ..words import _, any_of
from ._cover import PeriodCover, name_of
from ._ledger import total
from ._locks import CAUSES
from ._row import AIMS, NurseRow
from ._team import Team

_CAUSE_WORDS: dict[HoursCause, str] = {
    "credit": "credited for absence",
    "duty": "in other duties",
    "adjustment": "adjusted",
}


def say_cost(nurse: NurseRow | None, name: str) -> str:
    """What a part of her penalty is for."""
    if name in AIMS:
        return _(AIMS[name])
    rules = [rule for rule in nurse.book.rules if rule.name == name and not rule.is_hard] if nurse else []
    return any_of(dict.fromkeys(rule.missed(1) for rule in rules)) or _("a rule that she no longer has")


class Accountant:
    """Answers a question about one nurse in one roster."""

    def __init__(self, team: Team, key: str, roster: Roster, cover: PeriodCover) -> None:
        self._team, nurse = team, team.rows[key]
        self._nurse, self._roster, self._cover, self._period = nurse, roster, cover, nurse.period
        self._row, self._gaps = roster.get(nurse.id, nurse.period.off_row), cover.gaps(roster) - cover.booked

    def _between(self, changed: Row) -> list[Miss]:
        """The hard rules between nurses that her changed row would miss anew."""
        known = [nurse.breach_of(miss) for nurse, miss in self._team.misses(self._roster)]
        misses = self._team.breaches(self._roster | {self._nurse.id: changed})
        return [miss for nurse, miss in misses if nurse.unknown([miss], known)]

    def _obstacles(self, changed: Row, at: int, cell: Cell) -> list[str]:
        nurse, cause = self._nurse, self._nurse.locks.closed.get((at, cell))
        if cause and cause != "notice":
            return [CAUSES[cause]]
        misses = nurse.new_breaches(changed, nurse.breaches(self._row))
        misses += self._between(changed)
        words = list(dict.fromkeys(miss.words for miss in misses))
        added = self._cover.excesses_added(self._roster, self._roster | {nurse.id: changed})
        words += [f"too many on {excess.cover}" for excess in added if excess.is_hard]
        if cause:
            words.append(CAUSES[cause])
        if not all(miss.rule.counts_overtime for miss in misses):
            words.append(f"her balance would be {nurse.hours(changed).balance:+g}")
        return words

    def _instead(self, at: int, cell: Cell) -> str:
        """What giving her this one cell would do, with all else as it is."""
        nurse, row = self._nurse, (*self._row[:at], cell, *self._row[at + 1 :])
        opened = self._cover.gaps(self._roster | {nurse.id: row}) - self._cover.booked - self._gaps
        short = [f"leaves {name_of(self._cover.open_lines[place])} short" for place in sorted(opened)]
        if obstacles := self._obstacles(row, at, cell):
            return "; ".join([f"ruled out: {'; '.join(obstacles)}", *short])
        added = nurse.strains(row, self._row)
        short += [f"a {one.level} strain: {one.words}" for one in added if one.level == "heavy"]
        old, new = nurse.costs(self._row), nurse.costs(row)
        costs = [
            f"{change:+} for {say_cost(nurse, name)}"
            for name in sorted({*old, *new})
            if (change := new.get(name, 0) - old.get(name, 0))
        ]
        return "allowed; " + "; ".join(
            [*short, f"changes her penalty by {', '.join(costs)}" if costs else "costs her nothing"]
        )

    def _summary(self) -> str:
        nurse, hours = self._nurse, self._nurse.hours(self._row)
        shares = []
        for burden in (burden for burden in nurse.sharing.burdens if nurse.shares[burden.name]):
            count, share, excess = nurse.borne(burden, self._row), nurse.shares[burden.name], nurse.excess[burden.name]
            name = burden.name.removesuffix("s") if count == 1 else burden.name
            shares.append(f"{count} {name} (share {share:.1f}, and {excess:+.1f} from before)")
        worked = f"{hours.rostered:g} hours of {hours.due:g} due, balance {hours.balance:+g}"
        for cause, words in _CAUSE_WORDS.items():
            if minutes := total(nurse.duty.ledger.fixed, cause):
                worked += f", {round(minutes / 60, 2):g} {words}"
        return "; ".join([", ".join(nurse.terms.roles) or "no role", worked, *shares]) + "."

    def _on_date(self, at: int, shift: str | None) -> list[str]:
        period, has = self._period, self._row[at]
        cells = [cell for cell in (None, *period.shifts) if cell != has]
        if shift and (asked := None if shift == "off" else self._code(shift, "--shift")) != has:
            cells = [asked]
        state = f"works {has}" if has else "is away" if at in self._nurse.duty.away.absent else "is off"
        heading = f"On {say(period.dates[at])} she {state}. In its place:"
        return [heading, *(f"  {cell or 'off'}: {self._instead(at, cell)}" for cell in cells)]

    def _code(self, word: str, flag: str) -> str:
        if code := self._period.code_of(word):
            return code
        raise ValueError(f"{flag}: {word} is not one of the ward's shifts ({', '.join(self._period.shifts)})")

    def _on_row(self, text: str) -> list[str]:
        row = tuple(None if word == "-" else self._code(word, "--pattern") for word in re.findall(r"[^\s,]+", text))
        if len(row) != len(self._row):
            raise ValueError(f"--pattern: must be {len(self._row)} codes or -, with spaces between them")
        nurse, dates = self._nurse, self._period.dates
        causes = ((at, nurse.locks.closed.get((at, cell))) for at, cell in enumerate(row))
        faults = [(dates[at], CAUSES[cause]) for at, cause in causes if cause]
        faults += [(nurse.date_of(miss), miss.words) for miss in nurse.book.breaches(row)]
        allowed = f"That row is allowed, with penalty {sum(nurse.costs(row).values())}."
        faults += [(nurse.date_of(miss), miss.words) for miss in self._between(row)]
        verdict = [f"Ruled out on {say(day)}: {words}." for day, words in sorted(faults)] or [allowed]
        return verdict + [f"A {one.level} strain on {say(one.date)}: {one.words}." for one in nurse.strains(row)]

    def account(self, question: Question) -> Account:
        period = self._period
        if question.row:
            return Account(self._summary(), [], self._on_row(question.row))
        if question.day in period.dates:
            return Account(self._summary(), [], self._on_date(period.dates.index(question.day), question.shift))
        if question.shift and not question.day:
            raise ValueError("--shift: needs --date")
        if question.day:
            raise ValueError(f"--date: must be from {period.start} to {period.last_day}")
        worked = [[say(period.dates[at]), code, self._instead(at, None)] for at, code in enumerate(self._row) if code]
        hint = "--date DATE says why she cannot have another shift on that date."
        return Account(self._summary(), [["Date", "Shift", "A day off in its place"], *worked], [hint])
