"""Sentences and dates in the language of whoever reads them. Unless `speaking` says otherwise, that is English."""

from ._language import ENGLISH, N_, Language, _, in_figures, in_words, ngettext, speak, speaking, spoken, translated
from ._lists import all_of, any_of, in_turn
from ._stored import say_cover, say_stored

__all__ = [
    "ENGLISH",
    "N_",
    "Language",
    "_",
    "all_of",
    "any_of",
    "in_figures",
    "in_turn",
    "in_words",
    "ngettext",
    "say_cover",
    "say_stored",
    "speak",
    "speaking",
    "spoken",
    "translated",
]
