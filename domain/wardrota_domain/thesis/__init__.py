"""The model of Aickelin (1996): a week of early, late and night shifts, planned from a table of patterns.

Only this package knows patterns, sides and the 14 slots. Inside it, a nurse's row is a line such as "EEL--LL".
"""

from ._equivalent import equivalent
from ._model import ThesisModel

__all__ = ["ThesisModel", "equivalent"]
