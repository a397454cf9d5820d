"""The swaps and handovers that the manager sees among the requests."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from wardrota_contracts import AnyOption, AnyProposed, StrainV2
from wardrota_domain import Asked, AskedFact, Period, Ward, _, moves_between, ngettext, roster_of, say, say_strain

from ..._store.wards import WardStore
from .move_words import say_moves, say_shift


class WaitingSwap(NamedTuple):
    """A swap or a handover to which both nurses have agreed."""

    reference: str
    is_handover: bool
    lines: list[str]


class OpenHandover(NamedTuple):
    """A shift that a nurse wants to give away, and that nobody has taken yet."""

    request: str
    words: str


def on_its_dates(asked: Asked, option: AnyOption) -> AnyOption:
    """Less the changes that absence has made meanwhile."""
    return option.model_copy(update={"changes": [one for one in option.changes if one.date in asked.dates]})


def waiting_swap(
    ward: Ward, period: Period, asked: Asked, proposal: AnyProposed, strains: Sequence[StrainV2]
) -> WaitingSwap:
    names, roster, moves = ward.names(period), roster_of(proposal.options[0].shifts), {}
    for key in (key for key in (asked.nurse, asked.colleague) if key and key in roster and key in ward.nurses):
        hers = moves_between(period, ward.accepted_row(ward.nurses[key], period), roster[key])
        moves[key] = [move for move in hers if move.date in asked.dates]
    lines = say_moves(period, moves, names)
    if elsewhere := [say(day) for day in asked.dates if day not in period.dates]:
        lines.append(_("they also swap on {dates}, which is accepted with this", dates=", ".join(elsewhere)))
    lines += [_("a strain for {strain}", strain=say_strain(one, names)) for one in strains]
    return WaitingSwap(proposal.reference or proposal.proposal, asked.is_handover, lines)


def open_handovers(
    store: WardStore, ward: Ward, period: Period, names: Mapping[str, str], now: datetime
) -> Iterator[OpenHandover]:
    requests = (fact.value for fact in store.facts_between(AskedFact, period.start, period.last_day))
    for asked in sorted(requests, key=lambda one: (one.dates, one.id)):
        if not (asked.is_handover and asked.state == "offered" and asked.nurse in ward.nurses):
            continue
        at = (asked.dates[0] - period.start).days
        code = ward.accepted_row(ward.nurses[asked.nurse], period)[at]
        if code and period.begins(at, code) > now:
            words = ngettext(
                "{name} offers {shift} to {count} colleague. Nobody has taken it yet.",
                "{name} offers {shift} to {count} colleagues. Nobody has taken it yet.",
                len(asked.offered_to),
                name=names[asked.nurse],
                shift=say_shift(period, asked.dates[0], code),
            )
            yield OpenHandover(asked.id, words)
