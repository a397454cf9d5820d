"""`wardrota demo` and `wardrota example`."""

import sys
from collections.abc import Callable
from datetime import UTC, datetime, time, timedelta
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .._files.examples import next_sunday, oak, thesis_ward
from .._files.examples.wall import wall_roster
from .._intake.new_events import event_body
from .._runtime.errors import UserError
from .common import Port, compiling, open_database, out, print_json

if TYPE_CHECKING:
    from wardrota_contracts import RosterData

    from .._store.database import Database


def example(ward: Annotated[Literal["thesis", "oak", "wall"], typer.Argument()] = "thesis") -> None:
    """Print a ward's events, for the coming weeks: the thesis's, or Oak, a made-up ward with its own shifts.

    "wall" prints a made-up wall roster around today, as CSV, for the tutorial.
    """
    if ward == "wall":
        sys.stdout.write(wall_roster(datetime.now(UTC).date()))
        return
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


def _new_database(url: str) -> "Database":
    from .._store.wards import configured_wards

    database = open_database(url, must_exist=False)
    with database.reading() as connection:
        if configured_wards(connection):
            raise UserError("--db: this database has a ward already; the demo needs a new one")
    return database


def _serve_board(url: str | None, port: int | None) -> None:
    import wardrota_ga

    from .._runtime.settings import Settings, load_settings
    from .demo_ward import fill_demo_ward
    from .process import run_process

    port = load_settings(http_port=port).http_port
    with TemporaryDirectory(prefix="wardrota-demo-", ignore_cleanup_errors=True) as folder:
        url = url or f"sqlite:///{folder}/demo.db"
        database = _new_database(url)
        with compiling():
            wardrota_ga.warm_up(wardrota_ga.PeriodSettings())
        out.print("Planning the month of Oak, a made-up ward…")
        ward = fill_demo_ward(database, datetime.now(UTC))
        out.print(f"{ward.sick.capitalize()} has called in sick for {ward.sick_on:%A}. The repairs wait on the board.")
        out.print("Ctrl+C ends the demo.\n")
        out.print(f"Open {ward.colleague.capitalize()}'s page: http://127.0.0.1:{port}/me/{ward.colleagues_token}")
        # Not from the environment: a made-up ward must not reach a real broker or mail server.
        run_process(Settings.model_construct(database_url=url, http_port=port, log_level="warning"))


def demo(
    db: Annotated[
        str | None, typer.Option(metavar="URL", help="Also put the ward in this new database, for the board.")
    ] = None,
    thesis: Annotated[bool, typer.Option("--thesis", help="Take one week of the thesis's ward instead.")] = False,
    board: Annotated[
        bool, typer.Option("--board", help="Serve the board, in the middle of a month and with a sick call waiting.")
    ] = False,
    http_port: Port = None,
) -> None:
    """Plan a ward's four weeks, accept a roster, and repair it after a sick call."""
    import wardrota_ga

    from .rosters import show

    if board and thesis:
        raise UserError("--board shows a ward with its own shifts, so leave out --thesis")
    if http_port is not None and not board:
        raise UserError("--http-port needs --board")
    if board:
        _serve_board(db, http_port)
        return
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
        kept = _new_database(db)
        # The board runs on the real clock, so there the call comes now.
        _tell(kept, now, datetime.now(UTC), thesis, lambda _: None, lambda _: None)
        out.print("\nOn the ward board the call comes today, not on Monday night, so its repairs can differ.")
        out.print("To choose one, run this and open the link that it prints:")
        command = "python -m wardrota" if sys.argv[0].endswith(".py") else sys.argv[0]
        out.print(f"\n  {command} serve --db {db}\n")
