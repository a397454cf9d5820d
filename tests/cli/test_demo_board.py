"""`wardrota demo --board`, and the tutorial's wall roster."""

import csv
import os
import re
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import httpx
import pytest

from tests.support.running import _start, environment, wardrota
from tests.support.servers import free_port, wait_for
from wardrota._cli.demo_ward import fill_demo_ward
from wardrota._files.examples.wall import wall_roster
from wardrota._store.database import Database
from wardrota._store.wards import WardStore
from wardrota_domain import period_open_for_wishes


def test_the_demo_serves_a_sick_call_and_a_nurses_page(tmp_path):
    port, log = free_port(), tmp_path / "log"
    log.touch()
    arguments = ["demo", "--board", "--http-port", str(port)]
    settings = environment(tmp_path, WARDROTA_NOTIFY_FILE="missing.toml", WARDROTA_DATABASE_URL="sqlite:///real.db")
    process = _start("wardrota", arguments, tmp_path, settings, [Path(os.devnull), log, log])
    try:
        wait_for(lambda: "ward board: " in log.read_text() or process.poll() is not None, 200, "the demo")
        assert process.poll() is None, log.read_text()
        token = re.search(r"token=(\S+)", log.read_text())[1]
        name, link = re.search(r"Open (\w+)'s page: (\S+)", log.read_text()).groups()
        with httpx.Client(trust_env=False, follow_redirects=True, timeout=60) as client:
            board = client.get(f"http://127.0.0.1:{port}/wards/oak", headers={"Authorization": f"Bearer {token}"})
            assert "Option 1" in board.text
            assert name in client.get(link).text
    finally:
        process.terminate()
        status = process.wait(40)
    assert status == 0
    assert not (tmp_path / "real.db").exists()


@pytest.mark.parametrize(
    "now",
    [datetime(2027, 3, 24, 23, 59, tzinfo=UTC), datetime(2027, 10, 28, 23, 30, tzinfo=UTC)],
    ids=["before Easter and summer time", "when London has the next date"],
)
def test_on_other_dates_a_repair_waits_and_wishes_are_open(now):
    database = Database("sqlite://")
    database.migrate()
    ward = fill_demo_ward(database, now)
    with database.reading() as connection:
        store = WardStore(connection, "oak")
        setup = store.settings()
        period = setup.calendar.holding(ward.sick_on)
        record = store.record(period.start)
    assert period == setup.calendar.current(now)
    assert record.accepted
    assert record.last_revision == 2
    assert period_open_for_wishes(setup, setup.calendar.local_date(now)) == period.shifted(1)


def test_the_wall_roster_has_today_in_the_middle_of_its_second_month():
    for today in (date(2027, 12, 20) + timedelta(days) for days in range(80)):
        dates = list(csv.reader(wall_roster(today).splitlines()))[1][3:]
        assert date.fromisoformat(dates[0]).weekday() == 0
        assert 11 <= dates[28:].index(str(today)) <= 17


@pytest.mark.parametrize(
    ("flags", "cause"), [(["--board", "--thesis"], "leave out --thesis"), (["--http-port", "8001"], "needs --board")]
)
def test_flags_that_do_not_go_together_are_refused(tmp_path, flags, cause):
    done = wardrota(tmp_path, "demo", *flags)
    assert done.returncode != 0
    assert cause in done.stderr
