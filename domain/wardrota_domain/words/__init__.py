"""Sentences and dates in the language of whoever reads them. Unless `speaking` says otherwise, that is English."""

from ._language import ENGLISH, N_, Language, _, in_words, ngettext, speak, speaking, spoken

__all__ = ["ENGLISH", "N_", "Language", "_", "in_words", "ngettext", "speak", "speaking", "spoken"]
