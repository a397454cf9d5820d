"""Sentences know whom they are about, and events say so."""

import pickle
import random

from wardrota_contracts import EventRejected
from wardrota_domain import _, about, by_id, joined, marks_of, ngettext, nurses_in


def test_a_sentence_is_about_those_in_its_blanks_even_as_an_error_from_another_process():
    inner = ngettext("{name} has {count} shift", "{name} has {count} shifts", 2, name=about("May", "1"))
    error = pickle.loads(pickle.dumps(ValueError(_("{words}, beside {name}", words=inner, name=by_id("an")))))
    assert (str(error), nurses_in(str(error))) == ("May has 2 shifts, beside an", ["1", "an"])
    assert (nurses_in(inner), nurses_in(_("{name} is short", name="May"))) == (["1"], [])


def test_an_event_points_at_each_passage_however_they_were_joined():
    rng = random.Random(1)
    for _round in range(200):
        parts = [
            ("".join(rng.choices("a;ß 😀", k=rng.randrange(6))), rng.choice(["", "1", "an"])) for _part in range(5)
        ]
        texts, cut = [about(text, nurse) if nurse else text for text, nurse in parts], rng.randrange(6)
        reason = joined("; ", [joined("", texts[:cut]), joined(" 😀 ", texts[cut:])])
        read = EventRejected.model_validate_json(EventRejected(reason=reason).model_dump_json())
        passages = [(read.reason[one.start : one.end], *one.nurses) for one in read.about]
        assert (passages, marks_of(read.reason)) == ([part for part in parts if part[1]], ())
