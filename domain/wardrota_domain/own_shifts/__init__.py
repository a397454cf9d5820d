"""A ward with its own shifts: contracts in hours, rest rules and fair shares, planned for a whole period.

Inside this package, lengths of time are minutes.
"""

from ._model import OwnShiftsModel

__all__ = ["OwnShiftsModel"]
