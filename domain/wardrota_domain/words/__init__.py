"""Sentences and dates in the language of whoever reads them. Unless `speaking` says otherwise, that is English."""

from ._language import ENGLISH, N_, Language, _, in_figures, in_words, ngettext, speak, speaking, spoken, translated
from ._lists import all_of, any_of, in_turn
from ._personal import Mark, about, by_id, joined, marked, marks_of, marks_to_store, nurses_in, with_stored_marks
from ._stored import say_cover, say_stored

__all__ = [
    "ENGLISH",
    "N_",
    "Language",
    "Mark",
    "_",
    "about",
    "all_of",
    "any_of",
    "by_id",
    "in_figures",
    "in_turn",
    "in_words",
    "joined",
    "marked",
    "marks_of",
    "marks_to_store",
    "ngettext",
    "nurses_in",
    "say_cover",
    "say_stored",
    "speak",
    "speaking",
    "spoken",
    "translated",
    "with_stored_marks",
]
