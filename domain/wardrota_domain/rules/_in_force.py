"""The rules in force for one nurse: the preset's, then the ward's, then her own."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from wardrota_contracts import Rules

from ..ward import Scheme
from ._kinds import KIND_OF, KINDS, SENTENCES
from ._presets import preset_rules
from ._rule import Rule
from ._sentences import Entry
from ._shapes import ByShift, Json


def entries_in(rules: Json) -> list[Entry]:
    return [entry for sentence in SENTENCES.values() for entry in sentence.shape.read(sentence, rules)]


def entries_of(rules: Rules) -> list[Entry]:
    return entries_in(rules.model_dump(mode="json", exclude_defaults=True))


def _codes_of(entry: Entry, scheme: Scheme) -> frozenset[str]:
    """Of a limit by code or group, less the codes that have been taken out of it."""
    return scheme.codes_of(entry.value("shift")) - entry.without


def _left_of(earlier: Entry, later: Entry, scheme: Scheme) -> Entry | None:
    """A looser limit for one code takes that code out of a limit for several. A stricter one comes on top."""
    if earlier.sentence is not later.sentence:
        return earlier
    if not isinstance(later.sentence.shape, ByShift):
        return None if later.sentence.shape.replaces(later, earlier) else earlier
    group, codes = _codes_of(earlier, scheme), _codes_of(later, scheme)
    if codes == group:
        return None
    gives_way = earlier.firmness != "must" or later.firmness == 0 or later.value("limit") > earlier.value("limit")
    if codes < group and gives_way:
        return replace(earlier, without=earlier.without | codes)
    return earlier


def layered(layers: Iterable[Sequence[Entry]], scheme: Scheme) -> list[Entry]:
    """Each layer overrides those before it. Entries that are switched off stay, with their firmness of 0."""
    entries: list[Entry] = []
    for layer in layers:
        for later in layer:
            entries = [left for earlier in entries if (left := _left_of(earlier, later, scheme))]
        entries += layer
    return entries


def _has_effect(entry: Entry, scheme: Scheme) -> bool:
    is_about_nothing = isinstance(entry.sentence.shape, ByShift) and not _codes_of(entry, scheme)
    return entry.firmness != 0 and not is_about_nothing


def _in_order(rules: Iterable[Rule]) -> list[Rule]:
    """The order decides ties in the search, so it must not depend on how the settings were written."""

    def place(rule: Rule) -> tuple[bool, str, list[str], str]:
        is_by_shift = isinstance(rule.entry.sentence.shape, ByShift)
        codes = sorted(_codes_of(rule.entry, rule.scheme)) if is_by_shift else []
        return rule.counts_overtime, rule.name, codes, rule.asks

    return sorted(rules, key=place)


def _implied(rules: Sequence[Rule], scheme: Scheme) -> Iterator[Rule]:
    for kind in KINDS:
        yield from (kind(entry, scheme) for entry in kind.implied(rules))


def rules_in_force(ward: Rules, hers: Rules, scheme: Scheme) -> list[Rule]:
    preset = entries_in(preset_rules(hers.preset or ward.preset or "eu", scheme))
    entries = layered([preset, entries_of(ward), entries_of(hers)], scheme)
    rules = _in_order(KIND_OF[entry.sentence](entry, scheme) for entry in entries if _has_effect(entry, scheme))
    return [*rules, *_implied(rules, scheme)]


def barred_by(rules: Iterable[Rule]) -> frozenset[str]:
    return frozenset[str]().union(*(rule.bars for rule in rules))
