"""Those whom a repair moves are asked first. All yes accepts it, and a no brings another."""

from collections.abc import Sequence
from itertools import groupby
from typing import Literal

from wardrota_contracts import (
    InvalidEvent,
    Move,
    MovesAnswered,
    MovesAsked,
    MovesClosed,
    OptionV2,
    ProposalAccepted,
    RepairAsked,
)
from wardrota_domain import (
    Consent,
    ConsentFact,
    Period,
    RefusedFact,
    RefusedMove,
    Said,
    Ward,
    first_start,
    lapses_at,
    moves_in,
    proposal_id,
    with_seen,
)

from .._store.agenda import causes_of, earliest_open_week
from .._store.wards import find_proposal
from .case import Case
from .named import named_proposal
from .proposals import StaleAcceptance, accept_proposal

ALL_AGREED = "all who were asked"


def _keep(case: Case, consent: Consent, **changes: object) -> Consent:
    changed = consent.model_copy(update=changes)
    case.store.save_facts([ConsentFact(Said(case.stamp, changed))])
    return changed


def _open_in(case: Case, period: Period) -> list[Consent]:
    return [one for one in case.store.consents(period.start, period.last_day) if one.is_open]


def _close(case: Case, consents: Sequence[Consent], outcome: Literal["dropped", "lapsed"]) -> None:
    for consent in consents:
        _keep(case, consent, state=outcome)
        case.publish(MovesClosed(ward=case.store.ward, nurse=consent.nurse, moves=consent.moves, outcome=outcome))


def _has_lapsed(case: Case, period: Period, consents: Sequence[Consent]) -> bool:
    start = first_start(period, (move for one in consents for move in one.moves))
    return start is not None and start <= case.now


def _accept_if_agreed(case: Case, period: Period, consents: Sequence[Consent]) -> None:
    """If the option has gone stale, the answers are kept, and count for the same option of the next proposal."""
    if any(one.state != "agreed" for one in consents):
        return
    about = {"proposal": consents[0].proposal, "option": consents[0].option, "by": ALL_AGREED}
    try:
        accept_proposal(case, ProposalAccepted.model_validate({"ward": case.store.ward, **about}))
    except StaleAcceptance:
        case.agenda.mark([(period.start, case.cause._replace(asks="answer"))])
    except InvalidEvent:  # the manager's own edits to it break a rule, so it waits for her
        return


def ask_repair(case: Case, data: RepairAsked) -> None:
    found, period = named_proposal(case, data.proposal, data.option)
    ward, option = case.load(period), found.data.options[data.option - 1]
    record, moves = ward.record(period), moves_in(ward, period, option)
    if not isinstance(option, OptionV2):
        raise InvalidEvent("data.proposal: only a ward with its own shifts can ask first")
    if not record.accepted or found.proposed.swap or found.proposed not in record.waiting:
        raise InvalidEvent("data.proposal: is not a repair that waits")
    if not moves:
        raise InvalidEvent("data.option: moves nobody, so there is nobody to ask")
    if (end := lapses_at(ward, period, option)) and end <= case.now:
        raise InvalidEvent("data.option: one of its shifts has begun")
    earlier = _open_in(case, period)
    same = {one.nurse: one for one in earlier if one.moves == moves.get(one.nurse)}
    _close(case, [one for one in earlier if one.nurse not in same], "dropped")
    about, consents = {"proposal": found.data.proposal, "option": data.option}, []
    for nurse, hers in moves.items():
        asked = about | {"nurse": nurse, "moves": hers}
        consents.append(
            _keep(case, same.get(nurse) or Consent.model_validate(asked | {"first_day": period.start}), **about)
        )
        if nurse not in same:
            case.publish(MovesAsked.model_validate(asked | {"ward": data.ward}))
    _accept_if_agreed(case, period, consents)


def _refuse(case: Case, period: Period, consent: Consent) -> None:
    _keep(case, consent, state="refused")
    refused = (RefusedMove(nurse=consent.nurse, date=move.date, cell=move.after) for move in consent.moves)
    case.store.save_facts([RefusedFact(Said(case.stamp, one)) for one in refused])
    _close(case, _open_in(case, period), "dropped")
    case.agenda.mark([(period.start, case.cause._replace(asks="answer"))])


def _is_about(case: Case, consent: Consent, period: Period, option: OptionV2) -> bool:
    """An answer may name an earlier proposal that had the same moves."""
    row = option.shifts.get(consent.nurse, period.off_row)
    if not consent.is_open:
        return all(row[period.dates.index(move.date)] == move.after for move in consent.moves)
    return moves_in(case.load(period), period, option).get(consent.nurse) == consent.moves


def answer_moves(case: Case, data: MovesAnswered) -> None:
    found, period = named_proposal(case, data.proposal, data.option)
    fact, option = case.store.fact(ConsentFact, f"{data.nurse}/{period.start}"), found.data.options[data.option - 1]
    if not fact or not isinstance(option, OptionV2):
        raise InvalidEvent("data.nurse: was not asked about this option")
    consent = fact.value
    is_named = (consent.proposal, consent.option) == (found.data.proposal, data.option)
    if not is_named and not _is_about(case, consent, period, option):
        raise InvalidEvent("data.nurse: was not asked about this option")
    if consent.state in (("agreed", "accepted") if data.agrees else ("refused",)):
        return
    if consent.state == "lapsed" or (consent.is_open and _has_lapsed(case, period, [consent])):
        raise InvalidEvent("data.option: one of its shifts has begun")
    if not consent.is_open:
        raise InvalidEvent("data.option: it no longer waits for an answer")
    if data.agrees:
        _keep(case, consent, state="agreed")
        _accept_if_agreed(case, period, _open_in(case, period))
        if (record := case.store.record(period.start)).accepted_option == (consent.proposal, consent.option):
            # Hers was the last yes, so she sees the change at once. The others have yet to learn of it.
            case.store.save_record(with_seen(record, period, consent.nurse, [move.date for move in consent.moves]))
    else:
        _refuse(case, period, consent)


def _waiting_option(case: Case, ward: Ward, period: Period, moves: dict[str, list[Move]]) -> tuple[str, int] | None:
    """The one that makes just these moves."""
    for about in (one for one in ward.record(period).waiting if not one.swap):
        found = find_proposal(case.store.connection, proposal_id(ward.id, period.start, about.revision))
        for option in found.data.options if found else ():
            if found and moves_in(ward, period, option) == moves:
                return found.data.proposal, option.option
    return None


def _settle_made(case: Case, period: Period, consents: list[Consent]) -> list[Consent]:
    """Ends those whose moves are in the accepted roster, and returns the others."""
    record, others = case.store.record(period.start), []
    for consent in consents:
        row = record.accepted.shifts.get(consent.nurse, period.off_row) if record.accepted else period.off_row
        if any(row[period.dates.index(move.date)] != move.after for move in consent.moves):
            others.append(consent)
            continue
        _keep(case, consent, state="accepted")
    return others


def _review(case: Case, period: Period, consents: list[Consent]) -> None:
    if not (consents := _settle_made(case, period, consents)):
        return
    if _has_lapsed(case, period, consents):
        _close(case, consents, "lapsed")
        return
    waiting = _waiting_option(case, case.load(period), period, {one.nurse: one.moves for one in consents})
    if waiting and waiting != (consents[0].proposal, consents[0].option):
        consents = [_keep(case, one, proposal=waiting[0], option=waiting[1]) for one in consents]
        _accept_if_agreed(case, period, consents)
        _settle_made(case, period, consents)
    elif not waiting and not causes_of(case.store.connection, case.store.ward, period.start):
        _close(case, consents, "dropped")


def review_consents(case: Case) -> None:
    """After a decision, a plan or the start of a shift. While a plan is due, they wait for it."""
    still_open = [one for one in case.store.consents(earliest_open_week(case.now)) if one.is_open]
    for start, consents in groupby(sorted(still_open, key=lambda one: one.first_day), key=lambda one: one.first_day):
        _review(case, case.period_of(start), list(consents))
