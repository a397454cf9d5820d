"""Accepting an option, and what an acceptance or a booking makes known."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from wardrota_contracts import CoverNeeded, EventRef, Option, RosterData, RosterPublished, ShiftsChanged

from ._cover import Cover
from ._patterns import OFF_WEEK, pattern_of
from ._records import Accepted, Proposed, WeekRecord, proposal_id
from ._rules import WORDS
from ._table import Table
from ._ward import Ward
from ._week import Week


class Stale(Exception):
    """An option can no longer be accepted. The message says why."""


class Outcome(NamedTuple):
    record: WeekRecord
    events: list[RosterData]


def broken_rule(table: Table, option: Option) -> str | None:
    """Why an option does not fit the table, if it does not."""
    rows = {row.id: row for row in table.rows}
    for nurse in sorted({*option.shifts, *rows}):
        line, row = option.shifts.get(nurse, OFF_WEEK), rows.get(nurse)
        rule = row.row.ruled_out_by(pattern_of(line)) if row else "absence" if line != OFF_WEEK else None
        if row and not rule and any(line[day] not in (fixed, "-", "N") for day, fixed in row.fixed_shifts.items()):
            rule = "pin"
        if rule:
            return f"the week of {nurse} is not allowed: {WORDS[rule]}"
    return None


def _check(table: Table, proposal: Proposed, option: Option, now: datetime) -> None:
    if table.week.has_ended(now):
        raise Stale("the week has ended")
    if proposal.against != table.record.accepted_option:
        raise Stale("it was planned against a roster that has since been replaced")
    if option.valid_until and option.valid_until <= now:
        raise Stale(f"it expired at {option.valid_until:%Y-%m-%d %H:%M} UTC, when its first new or moved shift began")
    if reason := broken_rule(table, option):
        raise Stale(f"things have changed, and {reason}")


def accept(
    table: Table, proposal: Proposed, option: Option, now: datetime, by: str | None, acceptance: EventRef | None
) -> Outcome:
    """`table` holds today's facts, with the proposal's clock and mode."""
    _check(table, proposal, option, now)
    ward, week, before = table.ward.id, table.week, table.record.accepted
    cover, name = table.cover, proposal_id(ward, week.start, proposal.revision)
    standings = {row.id: row.duty.standing(option.shifts.get(row.id, OFF_WEEK), row.held_pins) for row in table.rows}
    agreed = np.minimum(cover.gaps(option.shifts), cover.counts_of(option.bank) + cover.booked)
    called = cover.counts_of(option.bank)
    if before:
        called += cover.counts_of(before.agreed_bank) - cover.counts_of(before.uncalled_bank)
    accepted = Accepted(
        proposal=name,
        option=option.option,
        at=now,
        shifts=option.shifts,
        standings=standings,
        agreed_bank=cover.listed(agreed),
        uncalled_bank=cover.listed(agreed - called),
    )
    record = table.record.model_copy(update={"accepted": accepted, "publication": table.record.publication + 1})
    common = {"ward": ward, "week": week.start, "proposal": name, "publication": record.publication}
    chosen = {"option": option.option, "shifts": option.shifts, "changes": option.changes}
    events: list[RosterData] = [RosterPublished.model_validate(common | chosen | {"by": by, "acceptance": acceptance})]
    earlier = before.shifts if before else {}
    for nurse in sorted({*earlier, *option.shifts}):
        was, becomes = earlier.get(nurse, OFF_WEEK), option.shifts.get(nurse, OFF_WEEK)
        if was != becomes:
            hers = {"nurse": nurse, "before": was, "after": becomes, "shifts": week.timed(becomes)}
            events.append(ShiftsChanged.model_validate(common | hers))
    record, news = _cover_news(ward, Cover(table.ward, week, now), record, accepted, option.shifts)
    return Outcome(record, events + news)


def _cover_news(ward: str, cover: Cover, record: WeekRecord, accepted: Accepted, shifts: dict[str, str]) -> Outcome:
    # A gap that no accepted option has left to the bank may yet be closed by moving a nurse.
    bank = cover.listed(np.minimum(cover.gaps(shifts), cover.counts_of(accepted.agreed_bank)) - cover.booked)
    surplus = cover.surplus(shifts)
    if (bank, surplus) == (cover.still_open(record.bank), cover.still_open(record.surplus)):
        return Outcome(record, [])
    news = CoverNeeded(
        ward=ward,
        week=record.start,
        proposal=accepted.proposal,
        publication=record.publication,
        bank=bank,
        surplus=surplus,
    )
    return Outcome(record.model_copy(update={"bank": bank, "surplus": surplus}), [news])


def after_booking(ward: Ward, week: Week, now: datetime) -> Outcome:
    record = ward.record(week)
    if (accepted := record.accepted) is None:
        return Outcome(record, [])
    record = record.model_copy(update={"publication": record.publication + 1})
    shifts = {key: ward.accepted_line(nurse, week) for key, nurse in ward.nurses.items()}
    return _cover_news(ward.id, Cover(ward, week, now), record, accepted, shifts)
