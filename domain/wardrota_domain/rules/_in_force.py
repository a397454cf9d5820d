"""The rules in force for one nurse: the preset's, then the ward's, then her own."""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from wardrota_contracts import Rules, codes_in_rules, with_new_codes

from ..ward import EDITION, Scheme
from ..words import _
from ._kinds import KIND_OF, KINDS, entries_of
from ._presets import PRESETS, has_strain, preset_entries
from ._rule import Rule
from ._sentences import Entry
from ._shapes import ByShift
from ._strain import ALLOWED_HEAVY_WEIGHT, is_in_level

_HOLD_CODES = "shift", "shifts", "cell", "cells", "pairs", "grid"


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
    rise = later.value("limit") - earlier.value("limit")
    is_looser = rise > 0 if later.value("is_most", True) else rise < 0
    gives_way = earlier.firmness != "must" or later.firmness == 0 or is_looser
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


def _place_of(rule: Rule) -> tuple[bool, str, list[str], str]:
    """The order decides ties in the search, so it must not depend on how the settings were written."""
    is_by_shift = isinstance(rule.entry.sentence.shape, ByShift)
    codes = sorted(_codes_of(rule.entry, rule.scheme)) if is_by_shift else []
    return rule.counts_overtime, rule.name, codes, rule.asks


def rules_of(entries: Iterable[Entry], scheme: Scheme) -> list[Rule]:
    rules = (KIND_OF[entry.sentence](entry, scheme) for entry in entries if _has_effect(entry, scheme))
    return sorted(rules, key=_place_of)


def barred_by(rules: Iterable[Rule]) -> frozenset[str]:
    return frozenset[str]().union(*(rule.bars for rule in rules))


def names_a_dropped_code(rules: Rules, scheme: Scheme) -> bool:
    """Whether a hard one does, and so no longer holds as it was meant."""
    unknown = {word for _, word in codes_in_rules(rules) if not scheme.knows(word)}
    for entry in entries_of(rules) if unknown else ():
        values = (entry.value(blank.name) for blank in entry.sentence.blanks if blank.kind in _HOLD_CODES)
        if entry.firmness == "must" and not unknown.isdisjoint(_words_in(list(values))):
            return True
    return False


def _words_in(value: object) -> Iterator[object]:
    if isinstance(value, list | tuple):
        for one in value:
            yield from _words_in(one)
    else:
        yield value


def preset_of(ward: Rules, hers: Rules) -> str:
    return hers.preset or ward.preset or "eu"


def entries_in_force(ward: Rules, hers: Rules, scheme: Scheme, edition: int) -> list[Entry]:
    ward, hers = with_new_codes(ward, scheme.renames), with_new_codes(hers, scheme.renames)
    given = layered([entries_of(ward), entries_of(hers)], scheme)
    works_nights = bool(scheme.codes_of("nights") - barred_by(rules_of(given, scheme)))
    preset = preset_entries(preset_of(ward, hers), scheme, edition, works_nights)
    return layered([preset, entries_of(ward), entries_of(hers)], scheme)


def rules_in_force(ward: Rules, hers: Rules, scheme: Scheme, edition: int) -> list[Rule]:
    rules = rules_of(entries_in_force(ward, hers, scheme, edition), scheme)
    allows_heavy = ward.allow_heavy_strain if hers.allow_heavy_strain is None else hers.allow_heavy_strain
    for rule in rules:
        if allows_heavy and rule.firmness == "avoid":
            rule.firmness = ALLOWED_HEAVY_WEIGHT
        if not has_strain(preset_of(ward, hers), edition) and not is_in_level(rule.entry.sentence):
            rule.strain = None  # a lone day off is then only disliked
    implied = [kind(entry, scheme) for kind in KINDS for entry in kind.implied(rules, scheme)]
    return [*rules, *implied]


def over_time(by_first_day: Mapping[int, Sequence[Rule]]) -> list[Rule]:
    """Several sets of rules as one, each rule with the days on which it holds. The first set has no first day."""
    first, *later = sorted(by_first_day)
    rules = list(by_first_day[first])
    for day in later:
        arriving = list(by_first_day[day])
        for at, rule in enumerate(rules):
            same = next((one for one in arriving if (one.entry, one.firmness) == (rule.entry, rule.firmness)), None)
            if rule.end_day is None and same:
                arriving.remove(same)
            elif rule.end_day is None:
                rules[at] = copy.copy(rule)
                rules[at].end_day = day
        for rule in map(copy.copy, arriving):
            rule.first_day = day
            rules.append(rule)
    return rules


class Preset(NamedTuple):
    """For whoever chooses one."""

    title: str
    sentences: list[str]


def describe_presets(scheme: Scheme) -> dict[str, Preset]:
    described = {}
    for name, title in PRESETS.items():
        entries = preset_entries(name, scheme, EDITION, works_nights=bool(scheme.codes_of("nights")))
        sentences = [rule.say() for rule in rules_of(entries, scheme) if rule.is_hard]
        if has_strain(name, EDITION):
            sentences.append(_("Heavy strain is avoided, and light strain where the cover and strong wishes allow"))
        described[name] = Preset(_(title), sentences)
    return described
