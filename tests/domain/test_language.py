"""The domain's sentences come in the spoken language, and nothing that it decides or stores depends on that."""

import re
from string import Formatter

import pytest

from tests.domain.test_rule_kinds import EXAMPLES
from tests.support.own_wards import LINE, MONDAY, planning_of, small
from wardrota._language.catalogues import language_for
from wardrota_contracts import Candidate, Rules, StrainV2
from wardrota_domain import (
    ENGLISH,
    SENTENCES,
    Entry,
    Search,
    describe_presets,
    entries_of,
    plan,
    say_candidate,
    say_cover,
    say_stored,
    say_strain,
    say_weekday,
    speaking,
)
from wardrota_domain.rules._kinds import KIND_OF, KINDS

GERMAN = language_for("de")
ENGLISH_WORDS = re.compile(r"\b(a|the|of|or|and|at|on|than|then|her|she|(hour|shift|night|day|date|week)s?)\b", re.I)


@pytest.fixture(scope="module")
def scheme():
    return planning_of(small(groups={"Abende": ["L", "LD"]})).occasion.period.scheme


def rules_from(settings, scheme):
    return [KIND_OF[entry.sentence](entry, scheme) for entry in entries_of(Rules.model_validate(settings))]


def test_a_plan_is_the_same_in_german_and_english():
    rules = {"counts": [{"max": 2}, {"max": 1, "shifts": ["nights"]}], "hours_tolerance": 1}
    ward = small("abc", cover=[LINE, LINE | {"shifts": ["N"]}], rules=rules)
    found = []
    for language in (GERMAN, ENGLISH):
        with speaking(language):
            planning = planning_of(ward)
            order = [rule.asks for rule in planning._rows["a"].book.rules]
            found.append((order, planning.fingerprint(), plan(planning, Search(seed=1))))
    assert found[0] == found[1]

    options = found[0][2]
    stored = [text for option in options for text in (option.summary, *option.notes) if text]
    assert any(text.startswith("No roster of") for text in stored)
    with speaking(GERMAN):
        said = [re.sub(r"für a\b", "", say_stored(text)) for text in stored]
    assert [text for text in said if ENGLISH_WORDS.search(text)] == []


def test_every_kind_of_rule_reads_in_german(scheme):
    counts = [
        {"of": "hours", "max": 37.5, "shifts": ["nights", "E"], "weekdays": ["monday", "sunday"], "per_weeks": 1},
        {"of": "weekends", "min": 1},
        {"max": 0, "shifts": ["Abende", "long-shifts"], "weekdays": ["friday"]},
        {"max": 1, "shifts": ["day-shifts", "nights"]},
    ]
    rules = rules_from(EXAMPLES, scheme) + rules_from({"counts": counts, "max_shifts": {"Abende": 3}}, scheme)
    implied = (sentence for sentence in SENTENCES.values() if not sentence.shape.is_a_setting)
    rules += [KIND_OF[sentence](Entry(sentence, {}), scheme) for sentence in implied]
    assert {type(rule) for rule in rules} == set(KINDS)
    for rule in rules:
        missed = rule.missed(1)
        with speaking(GERMAN):
            german = [rule.say(), rule.missed(1)]
            assert not ENGLISH_WORDS.search(" ".join(german)), german
            assert say_stored(missed) == german[1]
            assert not ENGLISH_WORDS.search(say_stored(rule.asks).replace("Abende", ""))
        assert rule.asks == rule.say()


def test_every_sentence_with_blanks_and_every_preset_reads_in_german(scheme):
    with speaking(GERMAN):
        for sentence in SENTENCES.values():
            parts = list(Formatter().parse(sentence.text))
            assert {part[1] for part in parts if part[1]} == {blank.name for blank in sentence.blanks}
            words = [part[0] for part in parts] + [blank.label for blank in sentence.blanks]
            assert not ENGLISH_WORDS.search(" ".join(words)), words
        preset = describe_presets(scheme)["germany"]
        assert (preset.title, say_weekday("monday")) == ("Deutschland", "Montag")
        assert "Höchstens 6 Tage in Folge" in preset.sentences


@pytest.mark.parametrize(
    ("settings", "english", "german"),
    [
        ({"max_consecutive": {"nights": 1}}, "At most 1 night running", "Höchstens 1 Nacht in Folge"),
        ({"max_weekends": 1}, "At most 1 weekend in a period", "Höchstens 1 Wochenende pro Zeitraum"),
        ({"max_shifts": {"LD": 1}}, "At most 1 LD shift in a period", "Höchstens 1 Dienst „LD“ pro Zeitraum"),
        ({"max_week_hours": 37.5}, "At most 37.5 hours in a week", "Höchstens 37,5 Stunden pro Woche"),
    ],
)
def test_a_sentence_agrees_with_its_number(scheme, settings, english, german):
    (rule,) = rules_from(settings, scheme)
    with speaking(GERMAN):
        assert (rule.asks, rule.say(), say_stored(english)) == (english, german, german)


@pytest.mark.parametrize(
    ("stored", "german"),
    [
        ("Mark, Mon 1 Mar: more than 4 nights running", "Mark, Mo., 1. März: mehr als 4 Nächte in Folge"),
        ("a night: it was declined", "a night: er wurde abgelehnt"),
        ("{0} Day, Tue 29 Feb: that date is pinned", "{0} Day, Di., 29. Feb.: dieser Tag ist festgelegt"),
        (
            "007: a balance more than 12 hours from her contract (+13.5)",
            "007: ein Saldo, der mehr als 12 Stunden vom Vertrag abweicht (+13,5)",
        ),
        (
            "Moves nobody, but 1 bank shift and new strain for 2 nurses (such as a lone day off).",
            "Plant niemanden um, aber 1 Aushilfsdienst und neue Belastung für 2 Pflegekräfte "
            "(zum Beispiel ein einzelner freier Tag).",
        ),
        ("too many on duty (RN or HCA on E LD)", "zu viele im Dienst (RN oder HCA in E LD)"),
        ("No release ever wrote this, or that.", "No release ever wrote this, or that."),
    ],
)
def test_a_stored_sentence_is_translated_and_users_words_are_not(stored, german):
    assert say_stored(stored) == stored
    with speaking(GERMAN):
        assert say_stored(stored) == german
        assert say_stored(german) == german


def test_the_stored_words_of_an_option_are_shown_in_german():
    strain = StrainV2(rule="whole_weekends", level="light", nurse="a", date=MONDAY, words="a split weekend")
    candidate, names = Candidate(nurse="a", strains=["a lone day off"]), {"a": "Ada"}
    with speaking(GERMAN):
        assert say_strain(strain, names) == "Ada, Mo., 1. März: ein geteiltes Wochenende (leicht)"
        assert say_candidate(candidate, names) == "Ada (aber ein einzelner freier Tag)"
        assert say_cover("Seniors on nights") == "Seniors on nights"
