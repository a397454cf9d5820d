"""All that is held about one nurse, and nothing about her colleagues."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime

from .._runtime.errors import UserError
from .._store import chain
from .._store.database import Database
from .._store.tables import audit, notice_failures, notices, sent_links, weeks
from .._store.tokens import grants
from .amending import Amender, Json, rows_of
from .traces import Traces

_BY_NURSE = "shifts", "explanations", "hours"
_LISTED = "changes", "draft_changes", "breaches", "strains", "short_rests", "cells"


def _her_part(data: Json, her: Traces) -> Json:
    """Of an event, or of an option in one."""
    part = {
        name: data[name][her.nurse]
        for name in _BY_NURSE
        if isinstance(data.get(name), dict) and her.nurse in data[name]
    }
    part |= {name: [one for one in data.get(name) or () if one.get("nurse") == her.nurse] for name in _LISTED}
    part["notes"] = [note for note in data.get("notes", ()) if her.is_named_in(note)]
    part["candidate_for"] = [
        {"date": gap["date"], "shift": gap["shift"]} | {name: one[name] for name in one.keys() - {"nurse"}}
        for gap in (data, *data.get("bank", ()))
        for one in gap.get("candidates", ())
        if one["nurse"] == her.nurse
    ]
    part["options"] = [
        {"option": one["option"], **hers} for one in data.get("options", ()) if (hers := _her_part(one, her))
    ]
    if "figures" in data:
        part["hours"] = data["nurses"].get(her.nurse)
    elif isinstance(data.get("nurses"), dict):
        part["names"] = [text for text, nurse in data["nurses"].items() if nurse == her.nurse]
    elif "closes_on" in data and her.nurse in data["nurses"]:
        part["reminded_of_wishes_closing_on"] = data["closes_on"]
    return {name: value for name, value in part.items() if value}


def _about_her(event: Json, her: Traces) -> Json | None:
    data = event["data"]
    is_hers = her.nurse in (data.get(name) for name in ("nurse", "colleague", "asker", "taken_by"))
    is_hers = is_hers or (data.get("request") in her.requests_for_leave)
    if not is_hers and not (part := _her_part(data, her)):
        return None
    about = {name: data[name] for name in ("week", "first_day", "proposal") if name in data}
    told = {name: value for name, value in data.items() if name != "others"} if is_hers else about | part
    return {name: event.get(name) for name in ("type", "time", "source", "id")} | {"data": told}


def _periods(store: Amender, nurse: str) -> Iterator[Json]:
    for row in rows_of(store.connection, weeks, weeks.c.ward == store.ward, weeks.c.is_accepted):
        if nurse in (accepted := json.loads(row["record"])["accepted"])["shifts"]:
            hers = {"shifts": accepted["shifts"][nurse], "standing": accepted["standings"].get(nurse)}
            yield {
                "first_day": str(row["week"]),
                **hers,
                "carried": (accepted.get("carried") or {}).get("by_nurse", {}).get(nurse),
            }


def _drafts(store: Amender, her: Traces) -> Iterator[Json]:
    for row in rows_of(store.connection, weeks, weeks.c.ward == store.ward, weeks.c.record.is_not(None)):
        if (draft := json.loads(row["record"]).get("draft")) and (hers := _her_part(draft, her)):
            yield {"first_day": str(row["week"]), **hers, "unmet_wishes": draft["unmet_wishes"].get(her.nurse, [])}


def _not_confirmed(store: Amender, nurse: str) -> Iterator[Json]:
    for row in rows_of(store.connection, weeks, weeks.c.ward == store.ward, weeks.c.is_accepted):
        if unseen := json.loads(row["record"]).get("unseen", {}).get(nurse):
            yield {"first_day": str(row["week"]), "last_known": unseen["row"], "publication": unseen["publication"]}


def _moment(seconds: float | None) -> str | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC).isoformat(timespec="seconds")


def _failures(store: Amender, nurse: str) -> Iterator[Json]:
    hers = notice_failures.c.ward == store.ward, notice_failures.c.audience == f"nurse:{nurse}"
    for row in rows_of(store.connection, notice_failures, *hers):
        yield {"at": _moment(row["failed_at"]), "cause": row["cause"]}


def _links_sent(store: Amender, nurse: str) -> Iterator[Json]:
    for row in rows_of(store.connection, sent_links, sent_links.c.ward == store.ward, sent_links.c.nurse == nurse):
        yield {"at": _moment(row["created_at"]), "expires_at": _moment(row["expires_at"])}


def holdings(database: Database, ward: str, nurse: str) -> Json:
    with database.reading() as connection:
        store = Amender(connection, ward)
        her = Traces(store, nurse)
        own = {(row["source"], row["id"]) for row, data in her.events if not data.keys() & {"nurses", "cells"}}
        incoming = ((json.loads(row["body"]), (row["source"], row["id"]) in own) for row, _ in store.incoming())
        published = rows_of(connection, audit, audit.c.ward == ward, audit.c.name != chain.EXPIRY)
        waiting = rows_of(connection, notices, notices.c.ward == ward, notices.c.audience == f"nurse:{nurse}")
        held = {
            "facts": [{"kind": row["kind"], "statements": json.loads(row["statements"])} for row in her.facts],
            "events_received": [
                one for event, is_own in incoming if (one := event if is_own else _about_her(event, her))
            ],
            "events_published": [one for row in published if (one := _about_her(json.loads(row["body"]), her))],
            "colleagues_whose_rules_name_her": len(her.colleagues_facts),
            "accepted_periods": list(_periods(store, nurse)),
            "changes_not_confirmed": list(_not_confirmed(store, nurse)),
            "shifts_offered_to_her": [{"request": one["id"], "dates": one["dates"]} for one in her.handovers_offered],
            "drafts": list(_drafts(store, her)),
            "rejected_messages": [{"number": row["number"], "reason": row["reason"]} for row in her.rejections()],
            "notices_waiting": [row["text"] for row in waiting],
            "notices_failed": list(_failures(store, nurse)),
            "links": [grant.name for grant in grants(connection) if grant.nurse == nurse and grant.covers(ward)],
            "links_sent": list(_links_sent(store, nurse)),
        }
    if not any(held.values()):
        raise UserError(f"nothing is held about a nurse {nurse} of ward {ward}")
    return {"ward": ward, "nurse": nurse, **held}
