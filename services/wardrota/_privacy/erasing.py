"""Removes a nurse's name, contacts, terms, absences, wishes and answers. Her id stays in past rosters."""

import json
from collections.abc import Iterable
from datetime import datetime
from functools import partial
from typing import NamedTuple

from sqlalchemy import delete, exists, func, select

from wardrota_domain import marks_of, marks_to_store, nurses_in

from .._runtime.errors import UserError
from .._store import chain
from .._store.agenda import Agenda, Cause, earliest_open_week, lock_ward
from .._store.database import Database, take_turn
from .._store.sessions import end_sessions_of_nurse
from .._store.tables import (
    audit,
    events,
    facts,
    notice_failures,
    notice_marks,
    notices,
    proposals,
    rejections,
    sent_links,
    tokens,
    wards,
)
from .._store.wards import WardStore
from .amending import Amender, Json, amend, changed, changed_snapshot, rows_of
from .bank import Bookings
from .names import Names
from .rejected import rejected_of
from .sentences import GONE, without
from .traces import BY_NURSE, FINDINGS, Traces, gaps_in

_LEFT_OUT = "[…]"
"""In a notice, which may be in any language."""


class Erasure(NamedTuple):
    """How many things were found."""

    facts: int
    events: int
    rejected: int


def _from_candidates(her: Traces, gaps: Iterable[Json]) -> None:
    for candidate in (one for gap in gaps for one in gap.get("candidates", ()) if one["nurse"] == her.nurse):
        candidate.pop("strains", None)


def _from_part(her: Traces, part: Json) -> None:
    """An event's data, or one of its options."""
    sentences = her.sentences_of(part)
    if sentences.about(her.nurse):
        sentences.take_out(her.nurse)
        sentences.write()
        if "rules" in part:  # they do not say whose each is
            part["rules"] = []
    for name in BY_NURSE:
        part.get(name, {}).pop(her.nurse, None)
    for name in FINDINGS & part.keys():
        part[name] = [one for one in part[name] if one.get("nurse") != her.nurse]
    _from_candidates(her, gaps_in(part))


def _from_event(her: Traces, data: Json) -> None:
    for part in (data, *data.get("options", ())):
        _from_part(her, part)
    if isinstance(data.get("nurses"), dict):  # the hours of a closed period
        data["nurses"].pop(her.nurse, None)
    elif "closes_on" in data:  # a reminder of wishes
        data["nurses"] = [nurse for nurse in data["nurses"] if nurse != her.nurse]
    if "moves" in data and data["nurse"] == her.nurse:
        data["nurse"], data["moves"] = GONE, []
    if data.get("request") in her.requests_for_leave:
        data["request"] = GONE
    if her.is_by_her(data):
        data["by"] = her.without_her_name(data["by"])


def _from_period(her: Traces, record: Json) -> None:
    """What is remembered of her there tells leave from sickness."""
    if accepted := record["accepted"]:
        accepted["standings"].pop(her.nurse, None)
        (accepted.get("carried") or {}).get("by_nurse", {}).pop(her.nurse, None)
        _from_candidates(her, [*accepted["agreed_bank"], *accepted.get("uncalled_bank", ())])
    record.get("unseen", {}).pop(her.nurse, None)
    if her.nurse in nurses_in(her.as_published(record.get("refusal") or "")):
        record["refusal"] = None
    if draft := record.get("draft"):
        draft["cells"] = [cell for cell in draft["cells"] if cell["nurse"] != her.nurse]
        draft["unmet_wishes"].pop(her.nurse, None)
        draft["shifts"].pop(her.nurse, None)
        draft["by"] = draft["by"] and her.without_her_name(draft["by"])
        _from_candidates(her, draft["bank"])


def _from_snapshot(her: Traces, content: Json) -> None:
    before = json.dumps(content)
    content["facts"] = [fact for fact in content["facts"] if not her.is_her_fact(fact[2])]
    for _, _, statements in content["facts"]:
        her.take_from_statements(statements)
    for record in content["records"]:
        _from_period(her, record)
    if json.dumps(content) != before:
        content["erased"] = sorted({*content.get("erased", ()), her.nurse})


def _from_notices(store: Amender, her: Traces) -> None:
    take_turn(store.connection, "notices")  # so that no link is being made for her meanwhile
    for table in (notices, notice_marks, notice_failures):
        store.connection.execute(delete(table).filter_by(ward=store.ward, audience=f"nurse:{her.nurse}"))
    her_requests = notice_marks.c.week.in_(her.subjects_of_notices)
    store.connection.execute(delete(notice_marks).filter_by(ward=store.ward).where(her_requests))
    store.connection.execute(delete(sent_links).filter_by(ward=store.ward, nurse=her.nurse))
    for row, text in her.others_notices():
        left = without(text, her.nurse, _LEFT_OUT)
        if left == _LEFT_OUT:
            store.connection.execute(delete(notices).filter_by(seq=row["seq"]))
        else:
            store.set(notices, row, text=left, about=row["about"] and marks_to_store(left))


def _from_facts(store: Amender, her: Traces) -> None:
    """Her colleagues' other rules and terms stay in force, but the events that named her go whole."""
    for row in her.others_facts:
        store.set(facts, row, statements=changed(row["statements"], her.take_from_statements))
    for row in her.facts:
        store.connection.execute(delete(facts).filter_by(ward=store.ward, kind=row["kind"], key=row["key"]))
    for row, _ in her.events:
        store.blank(row)
    for row, data in store.incoming():
        if changed(json.dumps(data), her.take_from_rules):
            store.blank(row)


def _from_rejections(store: Amender, her: Traces) -> None:
    hers = {message.row["number"] for message in her.rejections}
    for message in rejected_of(store):
        reason = her.as_published(message.row["reason"])
        if message.row["number"] in hers:
            message.erase(store, without(reason, her.nurse) if marks_of(reason) else GONE)
        elif her.nurse in nurses_in(reason):
            store.set(rejections, message.row, reason=without(reason, her.nurse))


def _remember(store: Amender, agenda: Agenda, her: Traces, now: datetime) -> None:
    """Up to the ward's latest event too, in case a sender's clock is ahead."""
    latest = store.connection.scalar(select(func.max(events.c.time)).where(events.c.ward == store.ward))
    absences = (row["key"] for row in her.facts if row["kind"] in ("absence", "duty"))
    erased = agenda.erased.add(her.nurse, absences, max(now, datetime.fromisoformat(latest)) if latest else now)
    store.connection.execute(wards.update().filter_by(ward=store.ward).values(erased=erased))
    if setup := WardStore(store.connection, store.ward).settings():
        agenda.mark((start, Cause("wardrota", "erasure")) for start in agenda.starts_from(setup.calendar.current(now)))


def _complete_trail(store: Amender) -> None:
    """The first release may have left proposals in its audit queue, from where they would be recorded whole."""
    is_recorded = exists().where(audit.c.event_id == proposals.c.event_id)
    missing = rows_of(store.connection, proposals, proposals.c.ward == store.ward, ~is_recorded)
    chain.append_now(store.connection, [chain.published(row["body"]) for row in missing])


def erase_within(store: Amender, agenda: Agenda, nurse: str, now: datetime) -> Erasure:
    """For one who was erased before, it removes what an earlier release left."""
    _complete_trail(store)
    her, connection = Traces(store, nurse), store.connection
    her.read_all()
    found = Erasure(len(her.facts), len(her.events), len(her.rejections))
    if not any(found) and nurse not in agenda.erased.nurses:
        raise UserError(f"nothing is held about a nurse {nurse} of ward {store.ward}")
    store.outgoing(partial(_from_event, her), audit.c.name.not_in([chain.ERASURE, chain.EXPIRY]))
    store.snapshots(lambda packed: changed_snapshot(packed, partial(_from_snapshot, her)))
    store.periods(partial(_from_period, her))
    _from_notices(store, her)
    _from_rejections(store, her)
    _from_facts(store, her)
    her.bookings.erase()
    end_sessions_of_nurse(connection, store.ward, nurse)
    connection.execute(delete(tokens).filter_by(nurse=nurse, wards=json.dumps([store.ward])))
    if any(found):
        _remember(store, agenda, her, now)
    if any(found) or store.vouchers:
        store.note(chain.ERASURE, f"what was held about nurse {nurse} was erased", nurse=nurse)
    return found


def erase(database: Database, ward: str, nurse: str, now: datetime) -> Erasure:
    with database.writing() as connection:
        agenda = lock_ward(connection, ward, earliest_open_week(now))
        with amend(connection, ward) as store:
            return erase_within(store, agenda, nurse, now)


def erase_bank_nurse(database: Database, ward: str, name: str, now: datetime) -> Erasure:
    """Nothing is remembered of it, since that would be her name again."""
    with database.writing() as connection:
        agenda = lock_ward(connection, ward, earliest_open_week(now))
        with amend(connection, ward) as store:
            bookings = Bookings(store, Names([name]))
            rejected = bookings.rejections()
            found = Erasure(len(bookings.facts()), len(bookings.events()), len(rejected))
            if not any(found):
                raise UserError(f"no booking of ward {ward} has that name")
            bookings.erase()
            for message in rejected:
                message.erase(store, message.row["reason"])
            connection.execute(wards.update().filter_by(ward=ward).values(erased=agenda.erased.add_nameless(now)))
            store.note(chain.ERASURE, "the name of a bank nurse was erased")
    return found
