"""Which nurse a row is about."""

import hashlib
import re
from collections import defaultdict
from functools import cache

from wardrota_contracts import ID_PATTERN
from wardrota_domain import _, plain_id

from ..findings import Level, quoted
from ..preview import IGNORE
from ..words import nearest, words_in
from .job import Job, code_key
from .lines import Line

_TITLES = {"mr", "mrs", "ms", "miss", "dr", "sr", "frau", "herr"}


def _name_key(name: str) -> str:
    """The same in any order of first name and surname."""
    return " ".join(sorted(word for word in words_in(name) if word not in _TITLES)) or name


def _is_id(text: str) -> bool:
    return re.fullmatch(ID_PATTERN, text) is not None


def _shape(nurse: str) -> str:
    return re.sub(r"\d", "9", re.sub("[A-Za-z]+", "a", nurse))


def _made_up_id(name: str) -> str:
    """Ids go into logs, so it does not show the name."""
    return "n-" + hashlib.sha256(_name_key(name).encode()).hexdigest()[:8]


def name_in(line: Line) -> str | None:
    """Beside a column for one part of it, "name" heads the other."""
    name, first, last = (line.read(field, str) or "" for field in ("name", "first_name", "surname"))
    if first and last:
        return f"{first} {last}"
    return (
        " ".join(part for part in (first * (first not in name.split()), name, last * (last not in name)) if part)
        or None
    )


class People:
    def __init__(self, job: Job, may_be_new: bool = False) -> None:
        self._job, self._record, self._may_be_new = job, job.record, may_be_new
        self._by_plain_id, self._by_name = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
        for key, names in job.record.all_names.items():
            self._by_plain_id[plain_id(key)].add(key)
            for name in names:
                self._by_name[_name_key(name)].add(key)
        self._by_plain_id.default_factory = self._by_name.default_factory = None
        self._words = {word for name in self._by_name for word in name.split()}
        self._longest = max((len(name.split()) for name in self._by_name), default=0)
        self._shapes = set(map(_shape, job.record.staff))
        self._first_spellings: dict[str, tuple[str, int]] = {}
        self.named, self._near = cache(self._named), cache(self._nearest)

    def _present(self, nurses: set[str]) -> set[str]:
        """Of namesakes, one who has left is not meant."""
        employed = {
            key for key in nurses if any(last >= self._job.today for _, last in self._record.nurses[key].employment)
        }
        return employed or nurses

    def _named(self, name: str) -> set[str]:
        """By her whole name, or else by a part of it or initials."""
        if (given := re.search(r"\(([^()]+)\)$", name)) and given[1] in self._record.staff:
            return {given[1]}
        if (key := _name_key(name)) in self._by_name:
            return self._present(self._by_name[key])
        if name in self._record.staff:
            return {name}
        return set() if self._may_be_new else self._by_part(key)

    def _by_part(self, key: str) -> set[str]:
        words = key.split()
        if len(words) > self._longest or not all(len(word) == 1 or word in self._words for word in words):
            return set()

        def fits(known: list[str]) -> bool:
            for word in sorted(key.split(), key=len, reverse=True):
                if not (same := next((one for one in known if word in (one, one[0])), None)):
                    return False
                known.remove(same)
            return any(len(word) > 1 for word in key.split())

        return self._present({one for known, nurses in self._by_name.items() if fits(known.split()) for one in nurses})

    def _nearest(self, name: str) -> str | None:
        near = nearest(_name_key(name), self._by_name)
        return min(self._by_name[near]) if near else None

    def _ask(self, text: str, answer: str | None = None) -> None:
        if ("nurses", text) not in self._job.findings.questions:
            choices = dict(sorted(self._record.names.items(), key=lambda item: item[1])) | {
                IGNORE: _("Nobody: leave out")
            }
            self._job.findings.ask("nurses", text, choices, answer, is_urgent=answer is None)

    def _matched(self, line: Line, text: str, nurse: str) -> str:
        if _name_key(text) not in self._by_name and text != self._job.name_of(nurse):
            self._job.findings.note(
                _("{text} is taken to be {name}", text=quoted(text), name=self._full(nurse)), line.number
            )
        return nurse

    def _full(self, nurse: str) -> str:
        name = self._job.name_of(nurse)
        return name if name == nurse or name.endswith(f"({nurse})") else f"{name} ({nurse})"

    def _by_name_alone(self, line: Line, field: str, name: str) -> str | None:
        found, findings = self.named(name), self._job.findings
        if len(found) == 1:
            return self._matched(line, name, min(found))
        near = None if found else self._near(name)
        if found or (self._record.staff and not self._may_be_new):
            self._ask(name)
            if found:
                cause = _("could be {names}", names=_(" or ").join(map(self._full, sorted(found)[:5])))
            else:
                cause = _("is not on the staff")
            blanks = {"text": quoted(name), "cause": cause, "answer": f"{name:.60}={near or 'ID'}"}
            if near:
                words = _(
                    '{text} {cause}; is it {name}? Say who it is with --nurse "{answer}"',
                    name=self._full(near),
                    **blanks,
                )
            else:
                words = _('{text} {cause}; say who it is with --nurse "{answer}"', **blanks)
            line.fault(field, words)
            return None
        longer = {one for word in _name_key(name).split() for one in self._by_name.get(word, ())}
        if near := near or min(self._by_part(_name_key(name)) | longer, default=None):
            self._ask(name)
            findings.doubt(
                _("{text} would be new, but may be {name}", text=quoted(name), name=self._full(near)), line.number
            )
        findings.note(
            _("Nurses with no id get one made from the name. It fits only a staff list that had no ids either.")
        )
        self._job.new_names[_made_up_id(name)] = name
        return _made_up_id(name)

    def _unknown_id(self, line: Line, nurse: str, name: str | None) -> str:
        findings, namesakes = self._job.findings, self._by_name.get(_name_key(name), set()) if name else set()
        first, row = self._first_spellings.setdefault(plain_id(nurse), (nurse, line.number))
        if first != nurse:
            findings.add(
                "alarm",
                _("{nurse} differs from {first} in row {row} only by zeros or case", nurse=nurse, first=first, row=row),
                line.number,
            )
        if namesakes:
            self._ask(nurse)
            findings.doubt(
                _("{nurse} is a new id, but {name} has that name", nurse=nurse, name=self._full(min(namesakes))),
                line.number,
            )
        elif self._record.staff and not self._may_be_new:
            self._ask(nurse)
            level: Level = "note" if _shape(nurse) in self._shapes else "doubt"
            findings.add(
                level, _("{nurse} is not on the staff; it would have no effect until she is", nurse=nurse), line.number
            )
        self._job.new_names.setdefault(nurse, name or nurse)
        return nurse

    def _by_id(self, line: Line, text: str, name: str | None) -> str | None:
        alike = {text} if text in self._record.staff else self._by_plain_id.get(plain_id(text), set())
        if len(alike) > 1:
            self._ask(text)
            line.fault(
                "nurse",
                _("{text} could be {names}", text=quoted(text), names=_(" or ").join(map(self._full, sorted(alike)))),
            )
            return None
        if not alike:
            is_name = not name and not any(map(str.isdigit, text)) and self.named(text)
            return self._by_name_alone(line, "nurse", text) if is_name else self._unknown_id(line, text, name)
        (nurse,) = alike
        if name and self._record.all_names[nurse] and nurse not in self.named(name) and self._near(name) != nurse:
            is_renamed = self._may_be_new and nurse == text and not self.named(name)
            if not is_renamed:
                self._job.findings.doubt(
                    _(
                        "{text} is {name}, not {written}",
                        text=text,
                        name=self._job.name_of(nurse),
                        written=quoted(name),
                    ),
                    line.number,
                )
        return nurse if nurse == text else self._matched(line, text, nurse)

    def meant_by(self, text: str) -> set[str]:
        """The known nurses whose id or name it may be. This reports nothing."""
        if meant := self._job.mapped["nurses"].get(code_key(text)):
            return {meant}
        return (self._by_plain_id.get(plain_id(text)) or self.named(text)) if text else set()

    def perhaps(self, line: Line) -> set[str]:
        """The known nurses whom it may be about. This reports nothing."""
        text = line.written("nurse")
        name = " ".join(filter(None, map(line.written, ("first_name", "surname", "name")))) or text
        meant = self._job.mapped["nurses"].get(code_key(text or name))
        return {meant} if meant else self._by_plain_id.get(plain_id(text)) or (self.named(name) if name else set())

    def find(self, line: Line) -> str | None:
        """None if the row has a fault, or is to be left out."""
        text, name = line.read("nurse", str), name_in(line)
        if not (given := text or name):
            if not line.is_faulty:
                line.fault("nurse" if line.has("nurse") or not line.has("name") else "name", _("is empty"))
            return None
        if meant := self._job.mapped["nurses"].get(code_key(given)):
            self._ask(given, meant)
            if meant == IGNORE:
                self._job.findings.note(_("left out, as asked"), line.number, given)
                return None
            text, name = meant, None
        if text and _is_id(text):
            return self._by_id(line, text, name)
        if text and (name or meant or re.fullmatch(r"[\d.,]+E\+\d+", text)):
            line.fault(
                "nurse", _("{text} must be an id of letters, digits and . _ @ - with no spaces", text=quoted(text))
            )
            return None
        return self._by_name_alone(line, "nurse" if text else "name", given)
