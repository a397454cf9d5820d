"""Removes a nurse's name, contacts, terms, absences, wishes and answers. Her id stays in past rosters."""

import json
import zlib
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import delete, exists, func, select

from .._runtime.errors import UserError
from .._store import chain
from .._store.agenda import Agenda, Cause, earliest_open_week, lock_ward
from .._store.database import Database, take_turn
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
from .amending import Amender, Json, amend, changed, rows_of
from .traces import Traces


class Erasure(NamedTuple):
    facts: int
    events: int
    rejected: int


def _from_event(her: Traces, data: Json) -> None:
    for option in data.get("options", ()):
        for by_nurse in (option.get("explanations", {}), option.get("hours", {})):
            by_nurse.pop(her.nurse, None)
        if "strains" in option:
            option["strains"] = [strain for strain in option["strains"] if strain["nurse"] != her.nurse]
        option["notes"] = [note for note in option["notes"] if not her.is_named_in(note)]
    for offer in (data, *data.get("bank", ()), *(gap for one in data.get("options", ()) for gap in one["bank"])):
        for candidate in (one for one in offer.get("candidates", ()) if one["nurse"] == her.nurse):
            candidate.pop("strains", None)
    if isinstance(data.get("nurses"), dict):  # the hours of a closed period
        data["nurses"].pop(her.nurse, None)
    elif "closes_on" in data:  # a reminder of wishes
        data["nurses"] = [nurse for nurse in data["nurses"] if nurse != her.nurse]
    elif her.nurse in data.get("nurses", ()):
        data["reason"], data["rules"] = "erased", []
    if "moves" in data and data["nurse"] == her.nurse:
        data["nurse"], data["moves"] = "erased", []
    if data.get("request") in her.requests_for_leave:
        data["request"] = "erased"
    data.update(
        {name: her.without_names(data[name], is_prose=name != "by") for name in ("by", "reason") if data.get(name)}
    )


def _from_period(her: Traces, record: Json) -> None:
    """What is remembered of her there tells leave from sickness."""
    if accepted := record["accepted"]:
        accepted["standings"].pop(her.nurse, None)
        (accepted.get("carried") or {}).get("by_nurse", {}).pop(her.nurse, None)
    record.get("unseen", {}).pop(her.nurse, None)
    if draft := record.get("draft"):
        draft["cells"] = [cell for cell in draft["cells"] if cell["nurse"] != her.nurse]
        draft["unmet_wishes"].pop(her.nurse, None)
        draft["shifts"].pop(her.nurse, None)
        draft["by"] = draft["by"] and her.without_names(draft["by"], is_prose=False)


def _from_snapshot(her: Traces, packed: bytes) -> bytes:
    def change(content: Json) -> None:
        before = json.dumps(content)
        content["facts"] = [fact for fact in content["facts"] if not her.is_her_fact(fact[2])]
        for _, _, statements in content["facts"]:
            her.take_from_statements(statements)
        for record in content["records"]:
            _from_period(her, record)
        if json.dumps(content) != before:
            content["erased"] = [*content.get("erased", ()), her.nurse]

    text = changed(zlib.decompress(packed), change)
    return zlib.compress(text.encode(), 3) if text else packed


def _from_notices(store: Amender, her: Traces) -> None:
    take_turn(store.connection, "notices")  # so that no link is being made for her meanwhile
    for table in (notices, notice_marks, notice_failures):
        store.connection.execute(delete(table).filter_by(ward=store.ward, audience=f"nurse:{her.nurse}"))
    her_requests = notice_marks.c.week.in_([f"request/{key}" for key in her.requests_for_leave])
    store.connection.execute(delete(notice_marks).filter_by(ward=store.ward).where(her_requests))
    store.connection.execute(delete(sent_links).filter_by(ward=store.ward, nurse=her.nurse))
    for row in rows_of(store.connection, notices, notices.c.ward == store.ward):
        store.set(notices, row, text=her.without_names(row["text"]))


def _from_colleagues_rules(store: Amender, her: Traces) -> None:
    """Their other rules and terms stay in force, but the events that named her go whole."""
    for row in (*her.colleagues_facts, *her.closings, *her.offers):
        store.set(facts, row, statements=changed(row["statements"], her.take_from_statements))
    for row, data in store.incoming():
        if changed(json.dumps(data), her.take_from_rules):
            store.blank(row)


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
    her, connection = Traces(store, nurse), store.connection
    rejected = list(her.rejections())
    found = Erasure(len(her.facts), len(her.events), len(rejected))
    if not any(found):
        return found
    _complete_trail(store)
    store.outgoing(lambda data: _from_event(her, data), audit.c.name.not_in([chain.ERASURE, chain.EXPIRY]))
    store.snapshots(lambda packed: _from_snapshot(her, packed))
    store.periods(lambda record: _from_period(her, record))
    _from_notices(store, her)
    _from_colleagues_rules(store, her)
    accepted_by_her = [
        (row, data) for row, data in store.incoming() if her.is_named_in(data.get("by") or "", is_prose=False)
    ]
    for row, _ in (*her.events, *accepted_by_her):
        store.blank(row)
    for row in her.facts:
        connection.execute(delete(facts).filter_by(ward=store.ward, kind=row["kind"], key=row["key"]))
    for row in rejected:
        store.set(rejections, row, body=b"", size=0, reason="erased")
    connection.execute(delete(tokens).filter_by(nurse=nurse, wards=json.dumps([store.ward])))
    _remember(store, agenda, her, now)
    store.note(chain.ERASURE, f"what was held about nurse {nurse} was erased", nurse=nurse)
    return found


def erase(database: Database, ward: str, nurse: str, now: datetime) -> Erasure:
    with database.writing() as connection:
        agenda = lock_ward(connection, ward, earliest_open_week(now))
        with amend(connection, ward) as store:
            found = erase_within(store, agenda, nurse, now)
        if not any(found) and nurse not in agenda.erased.nurses:
            raise UserError(f"nothing is held about a nurse {nurse} of ward {ward}")
    return found
