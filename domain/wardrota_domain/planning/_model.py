"""A model is the step from a ward's facts to its options."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple, TypeVar, cast

from wardrota_contracts import AnyBank, AnyOption, Candidate, OptionV2, StaffingData, StrainV2, UnmetWishV2

from ..ward import LOOK_BACK, Carried, Cell, Period, Roster, Row, Setup, Times, Ward, roster_of
from ._books import Books, OwnHours
from ._cover import Bank, Cover
from ._occasion import Occasion
from ._search import Search

Option = TypeVar("Option", bound=AnyOption)


class Unplannable(Exception):
    """The settings leave no roster at all. The message names them."""


class Fault(NamedTuple):
    """A hard rule that a change would break."""

    nurse: str
    rule: str
    day: date | None
    words: str
    spares_overtime: bool = False
    """It is about what she is due, so a shift on top of that is still possible."""
    colleagues: tuple[str, ...] = ()
    """Those whom the rule names. They are for the manager to know, so `words` leaves them out."""


class NotAllowed(Exception):
    def __init__(self, fault: Fault) -> None:
        super().__init__(fault.words)
        self.fault = fault


class PlacedWish(NamedTuple):
    """A wish, with the cells that go against it."""

    wish: UnmetWishV2
    against: frozenset[tuple[int, Cell]]

    def is_unmet(self, row: Row) -> bool:
        return any(row[at] == cell for at, cell in self.against)


class Capacity(NamedTuple):
    """What the cover needs, against what the contracts give."""

    words: str
    is_short: bool


class Question(NamedTuple):
    """What a user wants explained, as she wrote it. With nothing asked, it is all of a nurse's choices."""

    row: str | None = None
    day: date | None = None
    shift: str | None = None


class Account(NamedTuple):
    """Why a nurse could be given what she was, for a person to read."""

    summary: str
    table: list[list[str]]
    """Its first row holds the headings."""
    remarks: list[str]


class Planning(ABC):
    """A ward's rules and costs on one occasion."""

    ward: Ward
    occasion: Occasion
    cover: Cover
    nurses: list[str]
    """Those who are employed, pinned or in the accepted roster."""

    @abstractmethod
    def options(self, search: Search) -> Sequence[AnyOption]:
        """The best first. Raises `Unplannable`."""

    @abstractmethod
    def fingerprint(self) -> str:
        """Equal for two plannings that give the same options."""

    @abstractmethod
    def broken_rule(self, option: AnyOption, is_searched: bool = True) -> str | None:
        """Why an option is not allowed, if it is not. One that people made need not hold others' waiting pins."""

    @abstractmethod
    def needs_repair(self, nurse: str) -> bool:
        """Whether her usual row breaks a hard rule."""

    def later_faults(self, nurse: str, row: Row) -> dict[Fault, int]:
        """What her row leaves broken in accepted later periods, each with by how much."""
        return {}

    def has_new_breach(self, option: AnyOption) -> bool:
        """Whether it has one that the accepted roster was not published with."""
        return False

    def is_in_doubt(self) -> bool:
        """Whether a hard rule no longer holds as it was meant, so that somebody should look at each roster."""
        return False

    @abstractmethod
    def penalty_of(self, roster: Roster) -> int:
        """For a roster that is allowed."""

    @abstractmethod
    def standings(self, option: AnyOption, is_searched: bool) -> dict[str, dict[str, Any]]:
        """What a re-plan must know of each nurse once this option is accepted, as JSON."""

    def carried(self) -> Carried | None:
        """What later periods must know of the earlier ones."""
        return None

    @abstractmethod
    def usual_row(self, nurse: str) -> Row:
        """Her accepted row as absence and pins leave it."""

    @abstractmethod
    def faults(
        self, nurse: str, before: Row, after: Row, extra: Collection[int] = (), seen: "Planning | None" = None
    ) -> list[Fault]:
        """What a change breaks anew, other than pins and notice. The cells at `extra` come on top of what is due.

        If other periods change with this one, `seen` is the planning from before all of it.
        """

    def faults_between(self, before: Roster, after: Roster) -> Iterable[Fault]:
        """What a change breaks anew of the rules between nurses."""
        return ()

    def strains_added(self, nurse: str, before: Row, after: Row) -> list[StrainV2]:
        return []

    def breaches_as_faults(self, option: OptionV2) -> list[Fault]:
        """With the words for each."""
        return []

    def say_cost(self, nurse: str, name: str) -> str:
        """What one of the `costs` of her explanation is for."""
        return name

    @abstractmethod
    def balance(self, nurse: str, row: Row) -> float:
        """What she works beyond what is due, in the unit of her contract."""

    def hours_worked(self, nurse: str, row: Row) -> float:
        """With any overtime and other duties."""
        times = Times(self.occasion.period)
        return sum(times.counted(at, cell) for at, cell in enumerate(row)) / 60

    @property
    def books(self) -> Books | None:
        """None on a ward that counts shifts, and not hours."""
        return None

    def wishes(self, nurse: str) -> list[PlacedWish]:
        """Empty on a ward that weighs whole weeks, and not cells."""
        return []

    @abstractmethod
    def wants_shift(self, nurse: str, at: int, code: str) -> bool:
        """Whether she has said that she wants such a shift."""

    @abstractmethod
    def option_of(self, roster: Roster, edited: AnyOption | None, base: Roster) -> AnyOption:
        """One made by hand from `base`, which is the option `edited` or the accepted roster. Raises `NotAllowed`."""

    def as_written(self, roster: Roster) -> OptionV2 | None:
        """The ward's own roster as an option, whatever it breaks. None on a ward that cannot take one."""
        return None

    def standings_beside(self, before: "Planning") -> dict[str, dict[str, Any]] | None:
        """Those of its accepted roster, with what a neighbouring own roster has broken since `before` allowed."""
        return None

    @abstractmethod
    def capacity(self) -> list[Capacity]: ...

    def _rank(self, nurse: str, row: Row, at: int, code: str) -> tuple[bool, int, int, str]:
        period = self.occasion.period
        extras = self.ward.nurses[nurse].extra_shifts(period.start - LOOK_BACK, period.end)
        return not self.wants_shift(nurse, at, code), min(0, round(self.balance(nurse, row))), extras, nurse

    def _could_work(self, nurse: str, roster: Roster, longer: Row) -> bool:
        row, changed = roster.get(nurse, self.occasion.period.off_row), roster | {nurse: longer}
        return (
            all(fault.spares_overtime for fault in self.faults(nurse, row, longer))
            and not any(self.faults_between(roster, changed))
            and not any(excess.is_hard for excess in self.cover.excesses_added(roster, changed))
        )

    def candidates(self, gap: AnyBank, roster: Roster) -> list[Candidate]:
        """Those who would be strained come last, and the heavily strained last of all. Otherwise, first come those who
        said that they are free, then those who owe hours, then those with the fewest extra shifts."""
        period, ranked = self.occasion.period, []
        at, code = (gap.date - period.start).days, str(period.code_of(gap.shift))
        for nurse in self.nurses:
            row = roster.get(nurse, period.off_row)
            if row[at] or not self.cover.counts(nurse, gap) or self.ward.nurses[nurse].is_firmly_pinned(gap.date):
                continue
            if (at, code) in self.ward.nurses[nurse].refused_in(period):
                continue
            if self._could_work(nurse, roster, longer := (*row[:at], code, *row[at + 1 :])):
                strains = sorted(self.strains_added(nurse, row, longer), key=lambda strain: strain.level != "heavy")
                burden = any(strain.level == "heavy" for strain in strains), bool(strains)
                candidate = Candidate(nurse=nurse, strains=list(dict.fromkeys(strain.words for strain in strains)))
                ranked.append((burden, self._rank(nurse, row, at, code), candidate))
        return [candidate for *_, candidate in sorted(ranked, key=lambda one: one[:2])]

    def with_candidates(self, bank: Sequence[Bank], roster: Roster) -> list[Bank]:
        return [cast(Bank, one.model_copy(update={"candidates": self.candidates(one, roster)})) for one in bank]

    def completed(self, option: Option) -> Option:
        bank: Sequence[AnyBank] = option.bank
        return cast(Option, option.model_copy(update={"bank": self.with_candidates(bank, roster_of(option.shifts))}))

    @abstractmethod
    def held_pins(self, nurse: str) -> dict[int, Cell]:
        """Her pins that the rules let hold, by their place in the period."""

    @abstractmethod
    def failed_pins(self) -> list[str]:
        """The events whose pins cannot hold."""

    @abstractmethod
    def past_penalties(self, nurse: str) -> dict[date, int]:
        """By the start of each earlier period that still counts, the oldest first."""

    @abstractmethod
    def with_todays_wishes(self, option: AnyOption) -> AnyOption:
        """An accepted option stays while wishes change, since a wish alone moves nobody."""

    @abstractmethod
    def account(self, nurse: str, option: AnyOption, question: Question) -> Account:
        """`ValueError` names the part of the question that is wrong, and says how to write it."""


class Model(ABC):
    @abstractmethod
    def wish_choices(self, period: Period) -> dict[str, str]:
        """What a wish may be about, with the words for each."""

    @abstractmethod
    def objection(self, setup: Setup, period: Period, data: StaffingData, now: datetime) -> str | None:
        """The field and the cause, if an event about this period says what this ward cannot take."""

    def warnings(self, setup: Setup) -> list[str]:
        """Of settings that are allowed, but probably not what the ward wants."""
        return []

    def bound_to(self, ward: Ward, period: Period, nurses: set[str]) -> set[str]:
        """These nurses, and all whose rows must be known to judge a change of theirs."""
        return nurses

    def own_hours(self, ward: Ward, period: Period, nurse: str) -> OwnHours | None:
        """None if she has no ledger then. It needs none of her colleagues' facts."""
        return None

    @abstractmethod
    def takes_long(self, occasion: Occasion) -> bool:
        """Whether its search needs seconds, so that others should not wait for it."""

    @abstractmethod
    def planning(self, ward: Ward, occasion: Occasion) -> Planning: ...

    @abstractmethod
    def cover(self, ward: Ward, period: Period, now: datetime) -> Cover: ...
