"""The trail in words: a line for each record, and the story of one proposal."""

import json
import operator
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime

from sqlalchemy import select

import wardrota_contracts as contracts
from wardrota_contracts import AnyOption, AnyProposed, AnyPublished, EventRef, InvalidEvent
from wardrota_domain import say

from .._round.overdue import CLOCK_SOURCE
from .._runtime.errors import UserError
from .._store.chain import ERASURE, EXPIRY, Record
from .._store.database import Database
from .._store.tables import audit, events, proposals, rejections
from .._store.wards import WardStore
from .._telemetry.metrics import discreet_name
from .trail import PAGE, read

_TELLING = ("nurse", "date", "first_day")  # not the last day, which only sickness may lack


def _when(moment: datetime | str) -> str:
    moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"


def _data(record: Record) -> contracts.RosterData | None:
    try:
        return record.event.data
    except InvalidEvent:
        return None


def concerns(record: Record, nurse: str) -> bool:
    """Whether the event sets or changes her shifts, or erased her."""
    if record.name == ERASURE:
        return f'"nurse": {json.dumps(nurse)}' in record.body
    match _data(record):
        case contracts.ShiftsChanged() | contracts.ShiftsChangedV2() as changed:
            return changed.nurse == nurse
        case contracts.RosterPublished() | contracts.RosterPublishedV2() as published:
            return _involves(published, nurse)
        case contracts.HoursReported() as reported:
            return nurse in reported.nurses
        case contracts.MovesAsked() | contracts.MovesClosed() as asked:
            return asked.nurse == nurse
        case contracts.ShiftTaken() as taken:
            return taken.taken_by == nurse
        case contracts.RosterProposed() | contracts.RosterProposedV2() as proposal:
            return any(_involves(option, nurse) for option in proposal.options)
    return False


def _involves(roster: AnyOption | AnyPublished, nurse: str) -> bool:
    return any(change.nurse == nurse for change in roster.changes) if roster.changes else nurse in roster.shifts


def _figures(option: AnyOption) -> str:
    bank = sum(one.count for one in option.bank)
    return f"penalty {option.penalty}, bank shifts {bank}, changed shifts {len(option.changes)}"


def summary(record: Record) -> str:
    if record.name in (ERASURE, EXPIRY):
        with suppress(ValueError, LookupError, TypeError):
            return str(json.loads(record.body)["data"]["words"])
    match _data(record):
        case contracts.RosterProposed() | contracts.RosterProposedV2() as data:
            return f"{len(data.options)} option(s); the first: {_figures(data.options[0])}"
        case contracts.RosterPublished() | contracts.RosterPublishedV2() as data:
            return f"option {data.option} accepted" + (f" by {data.by}" if data.by else "")
        case contracts.ShiftsChanged() | contracts.ShiftsChangedV2() as data if data.retimed:
            return f"{data.nurse}: new times on {len(data.retimed)} date(s)"
        case contracts.ShiftsChangedV2() as data if data.renamed:
            return f"{data.nurse}: " + ", ".join(f"{old} is now {new}" for old, new in data.renamed.items())
        case contracts.ShiftsChanged() as data:
            return f"{data.nurse}: {data.before} to {data.after}"
        case contracts.ShiftsChangedV2() as data:
            return f"{data.nurse}: {sum(map(operator.ne, data.before, data.after))} date(s) changed"
        case contracts.CoverNeeded() | contracts.CoverNeededV2() as data:
            return f"{sum(one.count for one in data.bank)} to book, {sum(one.count for one in data.surplus)} to cancel"
        case contracts.HoursReported() as data:
            return f"closed, with the hours of {len(data.nurses)} nurse(s)" + (f", by {data.by}" if data.by else "")
        case contracts.RosterDeclined() as data:
            return "declined" + f" by {data.by}" * bool(data.by)
        case contracts.ShiftOffered() as data:
            return f"{data.shift} on {say(data.date)}, to {len(data.candidates)} candidate(s)"
        case contracts.ShiftTaken() as data:
            return f"{data.shift} on {say(data.date)}: {data.taken_by or 'withdrawn'}"
        case contracts.RequestWaiting() as data:
            return f"{data.asker} asks {data.colleague}" if data.asker else "for the manager"
        case contracts.RequestAnswered() as data:
            return f"a request was {data.outcome}"
        case contracts.MovesAsked() as data:
            return f"{data.nurse} is asked about {len(data.moves)} date(s) of option {data.option}"
        case contracts.MovesClosed() as data:
            return f"the question to {data.nurse} is {data.outcome}"
        case contracts.WishesDue() as data:
            return f"wishes close on {say(data.closes_on)}; {len(data.nurses)} nurse(s) are reminded"
        case contracts.PlanningFailed() as data if data.by:
            return f"{data.reason} by {data.by}"
        case data:
            return str(getattr(data, "reason", "not readable by this version"))


def full_name(database: Database, name: str) -> str:
    """A ward, or a ward and any date in a week, stands for its latest proposal."""
    name = name.partition(":")[0]
    ward, _, day = name.partition("/")
    theirs = select(proposals.c.proposal).where(proposals.c.ward == ward)
    with database.reading() as connection:
        try:
            if day and (setup := WardStore(connection, ward).settings()):
                theirs = theirs.where(proposals.c.week == setup.calendar.holding(date.fromisoformat(day)).start)
        except (ValueError, OverflowError):
            return name
        return max(
            connection.scalars(theirs), key=lambda one: (one.split("/")[1], int(one.split("/")[2])), default=name
        )


def recorded_proposal(database: Database, proposal: str) -> tuple[Record, AnyProposed]:
    about = audit.c.ward == proposal.partition("/")[0], audit.c.proposal == proposal, audit.c.name == "roster.proposed"
    for record in read(database, *about):
        if isinstance(data := _data(record), AnyProposed):
            return record, data
    raise UserError(f"the trail has no readable proposal {proposal}; `wardrota audit list` shows what it has")


def _cause(database: Database, ward: str, cause: EventRef) -> str:
    if cause.source == CLOCK_SOURCE:
        return f"  the clock, at {_when(cause.id)}: wishes had closed, or a shift of a waiting repair had begun"
    with database.reading() as connection:
        row = connection.execute(select(events).filter_by(ward=ward, source=cause.source, id=cause.id)).first()
    if row is None:
        return f"  something that was not stored, such as a refused acceptance, from {cause.source} (id {cause.id})"
    told = json.loads(row.body)["data"]
    about = ", ".join(f"{name.replace('_', ' ')} {told[name]}" for name in _TELLING if told.get(name))
    what = discreet_name(row.type) + f" ({about})" * bool(about)
    return f"  {what} of {_when(row.time)}, from {cause.source} (id {cause.id})"


def _refusals(database: Database, data: AnyProposed) -> Iterator[str]:
    theirs = select(rejections).where(rejections.c.ward == data.ward).order_by(rejections.c.number)
    with database.reading() as connection:
        for row in connection.execute(theirs.execution_options(yield_per=PAGE)):
            with suppress(InvalidEvent):
                tried = contracts.parse_staffing_event(row.body).data
                if isinstance(tried, contracts.ProposalAccepted) and tried.proposal.partition(":")[0] == data.proposal:
                    who, when = tried.by or "someone unnamed", _when(datetime.fromtimestamp(row.received_at, UTC))
                    yield f"An acceptance of option {tried.option} by {who} was refused at {when}: {row.reason}."


def _acceptance(record: Record, published: AnyPublished) -> Iterator[str]:
    through = f", through {published.acceptance.source} (id {published.acceptance.id})" if published.acceptance else ""
    who = published.by or "someone unnamed"
    yield f"Option {published.option} was accepted at {_when(record.time)} by {who}{through}."
    yield "Shifts changed:" if published.changes else "It changed no accepted shift."
    yield from (
        f"  {one.nurse} on {say(one.date)}: {one.before or 'off'} to {one.after or 'off'}" for one in published.changes
    )


def story(database: Database, proposal: str) -> Iterator[str]:
    record, data = recorded_proposal(database, proposal)
    yield f"Proposal {proposal} was made at {_when(record.time)} (record {record.seq})."
    yield "Caused by:"
    yield from (_cause(database, data.ward, cause) for cause in data.caused_by)
    yield "Options:"
    for option in data.options:
        yield f"  {option.option}: {_figures(option)}" + (f"; moves {', '.join(option.moved)}" if option.moved else "")
        if isinstance(option, contracts.OptionV2) and option.summary:
            yield f"     {option.summary}"
        yield from (f"     {note}" for note in option.notes)
    about = (
        audit.c.ward == data.ward,
        audit.c.week == str(data.first_day),
        audit.c.name.in_(["roster.proposed", "roster.published", "roster.declined"]),
    )
    week = [(one, _data(one)) for one in read(database, *about)]
    for one, later in week:
        if isinstance(later, AnyProposed) and later.revision == data.revision + 1:
            yield f"The next proposal, {later.proposal}, followed at {_when(one.time)}."
        if isinstance(later, contracts.RosterDeclined) and later.proposal == proposal:
            yield f"It was declined at {_when(one.time)} by {later.by or 'someone unnamed'}."
    yield from _refusals(database, data)
    acceptances = sorted(
        ((one, roster) for one, roster in week if isinstance(roster, AnyPublished)),
        key=lambda pair: pair[1].publication,
    )
    own = next((at for at, (_, roster) in enumerate(acceptances) if roster.proposal == proposal), None)
    if own is None:
        yield "No option of it was accepted."
        return
    yield from _acceptance(*acceptances[own])
    for one, roster in acceptances[own + 1 : own + 2]:
        yield f"That roster was replaced by option {roster.option} of {roster.proposal} at {_when(one.time)}."
