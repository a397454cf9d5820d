"""All that is held about one nurse, and nothing about her colleagues."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime

from wardrota_domain import nurses_in

from .._runtime.errors import UserError
from .._store import chain
from .._store.database import Database
from .._store.erased import has_id
from .._store.sessions import sessions_of_nurse
from .._store.tables import audit, notice_failures, notices, sent_links, weeks
from .._store.tokens import grants
from .amending import Amender, Json, rows_of
from .bank import Bookings
from .names import Names
from .sentences import passages_about, without
from .traces import BY_NURSE, FINDINGS, Traces, gaps_in

_LISTED = "changes", "draft_changes", "cells", *sorted(FINDINGS)


def _her_part(data: Json, her: Traces) -> Json:
    """Of an event, of an option in one, or of a draft."""
    part = {
        name: data[name][her.nurse]
        for name in ("shifts", *BY_NURSE)
        if isinstance(data.get(name), dict) and her.nurse in data[name]
    }
    part |= {name: [one for one in data.get(name) or () if one.get("nurse") == her.nurse] for name in _LISTED}
    part |= her.sentences_of(data).about(her.nurse)
    if "reason" in part:
        part |= {name: data[name] for name in ("event", "swap", "rules") if name in data}
    part["by"] = her.is_by_her(data) and data["by"]
    part["candidate_for"] = [
        {"date": gap["date"], "shift": gap["shift"]} | {name: one[name] for name in one.keys() - {"nurse"}}
        for gap in gaps_in(data)
        for one in gap.get("candidates", ())
        if one["nurse"] == her.nurse
    ]
    part["options"] = [
        {"option": one["option"], **hers} for one in data.get("options", ()) if (hers := _her_part(one, her))
    ]
    mapped = her.mapped_in(data)
    part |= {"names": list(mapped.pop("nurses", ())), **mapped}
    if "figures" in data:
        part["hours"] = data["nurses"].get(her.nurse)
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


def _received(store: Amender, her: Traces) -> Iterator[Json]:
    """Whole if they are about her alone."""
    own = {(row["source"], row["id"]) for row, data in her.events if not data.keys() & {"sheet", "cells", "shifts"}}
    for row, data in store.incoming():
        event = {"time": row["time"]} | json.loads(row["body"])
        if (row["source"], row["id"]) in own and data.get("nurse") not in her.colleagues:
            yield event
        elif hers := _about_her(event, her):
            yield hers


def _facts(her: Traces) -> Iterator[Json]:
    for row in her.facts:
        statements = json.loads(row["statements"])
        for *_, fields in statements.values():
            if fields.get("causes"):
                fields["causes"] = [cause for cause in fields["causes"] if cause[0] in (None, her.nurse)]
        yield {"kind": row["kind"], "statements": statements}


def _rejected(her: Traces) -> Iterator[Json]:
    """With its body, unless that names a colleague too."""
    for message in her.rejections:
        reason = her.as_published(message.row["reason"])
        for colleague in set(nurses_in(reason)) - {her.nurse}:
            reason = without(reason, colleague)
        is_shared = any(has_id(message.text, colleague) for colleague in her.colleagues)
        yield {"number": message.row["number"], "reason": reason} | ({} if is_shared else {"body": message.text})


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
        published = store.published(audit.c.name != chain.EXPIRY)
        waiting = rows_of(connection, notices, notices.c.ward == ward, notices.c.audience == f"nurse:{nurse}")
        offers = [one for one in her.said_by_others("asked") if nurse in one.get("offered_to", ())]
        held = {
            "facts": list(_facts(her)),
            "events_received": list(_received(store, her)),
            "events_published": [one for row in published if (one := _about_her(json.loads(row["body"]), her))],
            "colleagues_whose_rules_name_her": sum(row["kind"] == "nurse" for row in her.others_facts),
            "accepted_periods": list(_periods(store, nurse)),
            "changes_not_confirmed": list(_not_confirmed(store, nurse)),
            "shifts_offered_to_her": [{"request": one["id"], "dates": one["dates"]} for one in offers],
            "drafts": list(_drafts(store, her)),
            "rejected_messages": list(_rejected(her)),
            "notices_waiting": [row["text"] for row in waiting],
            "in_notices_to_others": [one for _, text in her.others_notices() for one in passages_about(text, nurse)],
            "bank_bookings": list(her.bookings.held()),
            "sessions": sessions_of_nurse(connection, ward, nurse),
            "notices_failed": list(_failures(store, nurse)),
            "links": [grant.name for grant in grants(connection) if grant.nurse == nurse and grant.covers(ward)],
            "links_sent": list(_links_sent(store, nurse)),
        }
    if not any(held.values()):
        raise UserError(f"nothing is held about a nurse {nurse} of ward {ward}")
    return {"ward": ward, "nurse": nurse, **held}


def bank_holdings(database: Database, ward: str, name: str) -> Json:
    with database.reading() as connection:
        bookings = Bookings(Amender(connection, ward), Names([name]))
        rejected = [{"number": one.row["number"], "reason": one.row["reason"]} for one in bookings.rejections()]
        held = {"bank_bookings": list(bookings.held()), "rejected_messages": rejected}
    if not any(held.values()):
        raise UserError(f"no booking of ward {ward} has that name")
    return {"ward": ward, "name": name, **held}
