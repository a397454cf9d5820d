"""Commands for a running service: through the broker if one is set, and otherwise over HTTP."""

import asyncio
import json
from pathlib import Path
from typing import Annotated

import typer

from .._files.event_files import Entry, read_events
from .._intake.new_events import event_body
from .common import Broker, Port, Url, errors, print_json


def _refusal(body: bytes) -> str | None:
    from wardrota_contracts import InvalidEvent, parse_staffing_event

    try:
        parse_staffing_event(body)
    except InvalidEvent as error:
        return error.reason
    return None


def deliver(entries: list[Entry], broker_url: str | None, http_port: int | None, url: str | None) -> None:
    from rich.progress import track

    from .._runtime.settings import load_settings
    from .client import Client

    settings = load_settings(broker_url=broker_url, http_port=http_port, url=url)
    shown = track(
        entries, "Sending", console=errors, transient=True, disable=not errors.is_terminal or len(entries) < 100
    )
    if settings.broker_url and not url:
        from .._messaging import client

        asyncio.run(client.send(settings.broker_url, (entry.body for entry in shown)))
        answers = [("rejected", _refusal(entry.body)) for entry in entries]
    else:
        service = Client(settings)
        answers = [service.send(entry.body) for entry in shown]
    remarks = [
        (entry.place, status, reason) for entry, (status, reason) in zip(entries, answers, strict=True) if reason
    ]
    for place, status, reason in remarks:
        errors.print(f"{place}: {status}: {reason}")
    rejected = sum(status == "rejected" for _, status, _ in remarks)
    errors.print(
        f"Sent {len(entries)} event{'s' * (len(entries) != 1)}"
        + (f", of which {rejected} rejected." if rejected else ".")
    )
    raise typer.Exit(bool(rejected))


def send(
    files: Annotated[list[Path], typer.Argument(help="Event files, or - for standard input.")],
    broker_url: Broker = None,
    http_port: Port = None,
    url: Url = None,
) -> None:
    """Publish events to a running service."""
    deliver([entry for path in files for entry in read_events(path)], broker_url, http_port, url)


def request(
    ward: str,
    week: Annotated[str, typer.Argument(help="Any date in the week or period, such as 2027-01-13.")],
    from_scratch: Annotated[bool, typer.Option("--from-scratch", help="Ignore the accepted roster.")] = False,
    broker_url: Broker = None,
    http_port: Port = None,
    url: Url = None,
) -> None:
    """Ask a running service for a proposal."""
    body = event_body("roster.requested", {"ward": ward, "week": week, "from_scratch": from_scratch}, "command")
    deliver([Entry("the request", body)], broker_url, http_port, url)


def accept(
    proposal: Annotated[
        str, typer.Argument(help="The proposal's reference, or its id WARD/DATE/REVISION, which a restore may reuse.")
    ],
    option: int,
    by: Annotated[str | None, typer.Option(help="Who decided, for the audit trail.")] = None,
    broker_url: Broker = None,
    http_port: Port = None,
    url: Url = None,
) -> None:
    """Accept an option on a running service."""
    body = event_body(
        "proposal.accepted",
        {"ward": proposal.partition("/")[0], "proposal": proposal, "option": option, "by": by},
        "command",
    )
    deliver([Entry("the acceptance", body)], broker_url, http_port, url)


def watch(
    key: Annotated[str, typer.Argument(help="A routing key, such as 7b.roster.* or 7b.#")] = "#",
    broker_url: Broker = None,
    http_port: Port = None,
    url: Url = None,
) -> None:
    """Print outgoing events as they come, one JSON line each."""
    from contextlib import suppress

    from wardrota_contracts import InvalidEvent, parse_roster_event, routing_key

    from .._runtime.settings import load_settings
    from .client import Client, key_matches

    def announce() -> None:
        errors.print(f"Watching {key}; Ctrl-C ends it.")

    settings = load_settings(broker_url=broker_url, http_port=http_port, url=url)
    if settings.broker_url and not url:
        from .._messaging import client

        asyncio.run(client.watch(settings.broker_url, key, announce, print_json))
        return
    service = Client(settings)
    place = service.place()
    announce()
    for event in service.follow(place):
        body = json.dumps(event, separators=(",", ":")).encode()
        with suppress(InvalidEvent):
            if key == "#" or key_matches(key, routing_key(parse_roster_event(body).data)):
                print_json(body)
