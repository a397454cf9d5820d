"""`/metrics` from a process's start, and through an outage of PostgreSQL."""

import re

from prometheus_client.parser import text_string_to_metric_families

from tests.support.dates import DAY
from tests.support.running import ROOT
from tests.support.servers import frozen, wait_for
from tests.support.wards import SUNDAY, Driver
from wardrota._store.tables import plans
from wardrota._store.tokens import Grant, issue
from wardrota._web.api.scraping import Scraper

OF_THE_STORE = {
    "outbox_age_seconds",
    "oldest_cause_age_seconds",
    "weeks_set_aside",
    "plans_waiting",
    "uncovered_shifts",
}
ZERO_AT_FIRST = [
    *("rejections_total", "dead_letters_total", "notices_given_up_total", "notices_total failed"),
    *(f"held_publishes_total {outcome}" for outcome in ("refused", "unconfirmed", "given_up")),
    *(f"plans_ended_early_total {cause}" for cause in ("deadline", "overdue", "memory", "died")),
]


def test_metrics_are_whole_from_the_start_and_outlast_the_database(local_postgres, serve):
    ward = Driver(url := local_postgres.new_database())
    ward.configure()
    with ward.database.writing() as connection:
        token = issue(connection, Grant("prometheus", "metrics", None))
    ward.database.close()
    service = serve(database_url=url)

    def scrape():
        answer = service.http.get("/metrics", headers={"Authorization": f"Bearer {token}"})
        assert answer.status_code == 200
        samples = (one for family in text_string_to_metric_families(answer.text) for one in family.samples)
        return {" ".join([one.name.removeprefix("wardrota_"), *one.labels.values()]): one.value for one in samples}

    def state():
        found = scrape()
        return found["store_readable"], OF_THE_STORE & {name.split()[0] for name in found}, found["rejections_total"]

    service.ready()
    first = scrape()
    assert [first[name] for name in ZERO_AT_FIRST] == [0] * len(ZERO_AT_FIRST)
    assert state() == (1, OF_THE_STORE, 0)
    in_alerts = set(re.findall(r"wardrota_(\w+)", (ROOT / "docs/monitoring.md").read_text(encoding="utf-8")))
    assert set() < in_alerts <= {name.split()[0] for name in first}

    with frozen(local_postgres):
        assert state() == (0, set(), 0)
    wait_for(lambda: state() == (1, OF_THE_STORE, 0))

    local_postgres.stop()
    try:
        assert state() == (0, set(), 0)
        assert service.status("/metrics") == 401
    finally:
        local_postgres.start()
    wait_for(lambda: state() == (1, OF_THE_STORE, 0))


async def test_only_plans_without_a_worker_count_as_waiting(stored_ward):
    with stored_ward.database.writing() as connection:
        for at, lease in enumerate((None, None, "held")):
            row = {"ward": "w", "week": SUNDAY + 7 * at * DAY, "waiting_since": 0, "is_repair": False, "lease": lease}
            connection.execute(plans.insert(), row)
    assert b"wardrota_plans_waiting 2.0" in await Scraper().text(stored_ward.database)
