"""`wardrota demo` and `wardrota example`."""

import sys
from collections.abc import Callable
from datetime import UTC, datetime, time, timedelta
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .._files.examples import next_sunday, oak, thesis_ward
from .._intake.new_events import event_body
from .._runtime.errors import UserError
from .common import compiling, open_database, out, print_json

if TYPE_CHECKING:
    from wardrota_contracts import RosterData

    from .._store.database import Database


def example(ward: Annotated[Literal["thesis", "oak"], typer.Argument()] = "thesis") -> None:
    """Print a ward's events, for the coming weeks: the thesis's, or Oak, a made-up ward with its own shifts."""
    for body in (oak.oak_ward if ward == "oak" else thesis_ward)(datetime.now(UTC)):
        print_json(body)


def _tell(
    database: "Database",
    now: datetime,
    call: datetime,
    is_thesis: bool,
    narrate: Callable[[str], None],
    show: "Callable[[RosterData], None]",
) -> None:
    from wardrota_contracts import AnyProposed, parse_roster_event
    from wardrota_domain import roster_of

    from .._offline import Offline

    news: list[RosterData] = []
    offline = Offline(database, lambda body: news.append(parse_roster_event(body).data))

    def step(story: str, *bodies: bytes) -> "list[RosterData]":
        narrate(story)
        news.clear()
        for body in bodies:
            offline.take(body)
        offline.settle()
        for data in news:
            show(data)
        return news

    asked = "next week's roster" if is_thesis else "a roster of four weeks"
    bodies = thesis_ward(now) if is_thesis else oak.oak_ward(now)
    first = next(
        data for data in step(f"1. The ward office asks for {asked}.", *bodies) if isinstance(data, AnyProposed)
    )
    choice = {"ward": first.ward, "proposal": first.proposal, "option": 1, "by": "demo"}
    step("2. The manager accepts option 1.", event_body("proposal.accepted", choice, "demo", now))
    roster = roster_of(first.options[0].shifts)
    needed = ("E", "L") if is_thesis else ("N",)
    on_duty = {day: [nurse for nurse, row in roster.items() if row[day] in needed] for day in (3, 4, 5)}
    tightest = min(on_duty, key=lambda day: len(on_duty[day]))
    nurse, day = on_duty[tightest][-1], first.first_day + timedelta(days=tightest)
    sickness = {"ward": first.ward, "absence": "demo", "nurse": nurse, "first_day": day, "last_day": day}
    story = f"3. On Monday night {nurse} calls in sick for {day:%A}. The past stays, and few people move."
    step(story, event_body("sickness.reported", sickness, "demo", call))


def demo(
    db: Annotated[
        str | None, typer.Option(metavar="URL", help="Also put the ward in this new database, for the board.")
    ] = None,
    thesis: Annotated[bool, typer.Option("--thesis", help="Take one week of the thesis's ward instead.")] = False,
) -> None:
    """Plan a ward's four weeks, accept a roster, and repair it after a sick call."""
    import wardrota_ga

    from .._store.wards import configured_wards
    from .rosters import show

    with compiling():
        wardrota_ga.warm_up(None if thesis else wardrota_ga.PeriodSettings())
    now, scratch = datetime.now(UTC), open_database("sqlite://", must_exist=False)
    monday_night = datetime.combine(
        next_sunday(now) + timedelta(days=1) if thesis else oak.first_day(now), time(21), UTC
    )
    _tell(
        scratch,
        now,
        monday_night,
        thesis,
        lambda story: out.print(f"\n{story}", style="bold cyan"),
        lambda data: show(scratch, data, is_brief=True),
    )
    if db:
        kept = open_database(db, must_exist=False)
        with kept.reading() as connection:
            if configured_wards(connection):
                raise UserError("--db: this database has a ward already; the demo needs a new one")
        # The board runs on the real clock, so there the call comes now.
        _tell(kept, now, datetime.now(UTC), thesis, lambda _: None, lambda _: None)
        out.print("\nOn the ward board the call comes today, not on Monday night, so its repairs can differ.")
        out.print("To choose one, run this and open the link that it prints:")
        command = "python -m wardrota" if sys.argv[0].endswith(".py") else sys.argv[0]
        out.print(f"\n  {command} serve --db {db}\n")
