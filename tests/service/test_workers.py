"""Plans in worker processes: who waits for whom, and how a plan ends."""

import re
from datetime import timedelta
from functools import partial
from typing import NamedTuple

import psutil
import pytest

from tests.support.running import Serving
from tests.support.servers import wait_for
from tests.support.wards import coming_sunday, event
from wardrota._store.database import Database

MONDAY = coming_sunday() + timedelta(days=1)
NEXT_MONDAY = MONDAY + timedelta(weeks=1)


class Begun(NamedTuple):
    ward: str
    week: str
    pid: int


class Hospital:
    """Small wards with their own shifts, which accept every proposal."""

    def __init__(self, folder, **settings):
        self.folder, self.services = folder, []
        self.service = self.add_planner(**settings)
        token = self.service.run("token", "create", "sister", "--all-wards", "--scope", "manage").stdout.strip()
        self.http = self.service.http
        self.http.headers["Authorization"] = f"Bearer {token}"

    def add_planner(self, **settings):
        self.services.append(Serving(self.folder, "tests.support.dawdling", search_workers=1, **settings))
        return self.services[-1].ready()

    def close(self):
        for service in self.services:
            service.kill()

    def send(self, name, ward, **data):
        assert self.http.post("/api/v1/events", json=event(name, ward=ward, **data)).status_code == 202

    def found(self, ward):
        self.send(
            "ward.configured",
            ward,
            timezone="UTC",
            week_starts_on="monday",
            period={"weeks": 1, "starts_on": str(MONDAY)},
            shifts=[{"code": "D", "start": "08:00", "end": "16:00"}],
            cover=[{"shifts": ["D"], "min": 1}],
            policy={"horizon_weeks": 0, "auto_accept": "always"},
        )
        for nurse in "ab":
            self.send("nurse.updated", ward, nurse=nurse, roles=["RN"], contract={"hours": 32})

    def order(self, ward, how):
        (self.folder / f"{ward}.order").write_text(how)

    def request(self, ward, week=MONDAY):
        self.send("roster.requested", ward, week=str(week))

    def roster(self, ward, week=MONDAY):
        return self.http.get(f"/api/v1/wards/{ward}/weeks/{week}").json()["roster"]

    def rostered(self, ward):
        self.found(ward)
        self.request(ward)
        wait_for(lambda: self.roster(ward))

    def call_in_sick(self, ward):
        """Returns a test of whether that has been repaired."""
        at = self.roster(ward)["shifts"]["a"].index("D")
        on = str(MONDAY + timedelta(days=at))
        self.send("sickness.reported", ward, absence=on, nurse="a", first_day=on, last_day=on)
        return lambda: self.roster(ward)["shifts"]["a"][at] is None

    def begun(self, ward=None):
        lines = [line.split() for line in (self.folder / "plans.log").read_text().splitlines()]
        return [Begun(name, week, int(pid)) for name, week, pid in lines if ward in (None, name)]

    def stall(self, ward, how="hang"):
        """A first plan that does not get on. Returns its process."""
        (self.folder / "plans.log").touch()
        self.found(ward)
        self.order(ward, how)
        self.request(ward)
        return wait_for(lambda: self.begun(ward))[0].pid

    def progress(self, ward):
        return self.http.get(f"/wards/{ward}/{MONDAY}/progress").text

    def page(self, ward):
        return self.http.get(f"/wards/{ward}/{MONDAY}").text

    def cancel(self, ward, **changed):
        page = self.page(ward)
        form = {name: re.search(rf'name="{name}" value="(.*?)"', page)[1] for name in ("form_key", "plan")}
        return self.http.post(f"/wards/{ward}/{MONDAY}/cancel", data=form | changed, follow_redirects=True)

    def published(self, name, ward):
        events, after = [], 0
        while (page := self.http.get("/api/v1/events", params={"after": after}).json())["events"]:
            events, after = events + page["events"], page["next"]
        return [one["data"] for one in events if name in one["type"] and one["data"]["ward"] == ward]

    def ended_early(self, cause):
        return float(re.search(rf'plans_ended_early_total{{cause="{cause}"}} (.*)', self.http.get("/metrics").text)[1])


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def it(tmp_path_factory):
    yield (hospital := Hospital(tmp_path_factory.mktemp("workers"), search_megabytes=600))
    hospital.close()


@pytest.fixture
def hospital(tmp_path, tidy):
    def start(**settings):
        started = Hospital(tmp_path, **settings)
        tidy(started.close)
        return started

    return start


def test_repairs_pass_first_plans_and_each_other_and_wards_take_turns(it):
    for ward in ("hard1", "hard2", "easy"):
        it.rostered(ward)
    it.stall("first")
    it.request("first", NEXT_MONDAY)
    it.found("second")
    it.request("second")
    wait_for(lambda: "It is next in line" in it.progress("second"))
    hard = []
    for ward in ("hard1", "hard2"):
        it.order(ward, "hang")
        hard.append(it.call_in_sick(ward))
        wait_for(lambda ward=ward: "It has run for" in it.progress(ward))
    wait_for(it.call_in_sick("easy"))
    assert not any(is_repaired() for is_repaired in hard)

    for ward in ("hard1", "hard2", "first"):
        it.order(ward, "")
    wait_for(lambda: all(is_repaired() for is_repaired in hard) and it.roster("first", NEXT_MONDAY))
    order = list(dict.fromkeys(one[:2] for one in it.begun() if one.ward in ("first", "second")))
    assert order == [("first", str(MONDAY)), ("second", str(MONDAY)), ("first", str(NEXT_MONDAY))]
    assert len(it.begun("hard1")) == 2  # its first plan, and one repair, which was not begun again


def test_a_cancelled_plan_is_killed_and_on_record(it):
    worker = it.stall("cancelled")
    cancel = partial(it.cancel, "cancelled")
    assert cancel(plan="soon").status_code == 422
    assert "had already ended" in cancel(plan="1.5").text
    assert not has_ended(worker)
    assert "Planning is cancelled" in cancel().text
    wait_for(lambda: has_ended(worker))
    (failed,) = it.published("planning.failed", "cancelled")
    assert (failed["reason"], failed["by"]) == ("planning was cancelled", "sister")
    assert (it.progress("cancelled"), len(it.begun("cancelled"))) == ("", 1)
    it.order("cancelled", "")
    it.request("cancelled")
    assert wait_for(lambda: it.roster("cancelled"))


def test_cancelling_loses_no_sick_call(it):
    it.rostered("afresh")
    it.order("afresh", "hang")
    it.send("roster.requested", "afresh", week=str(MONDAY), from_scratch=True)
    wait_for(lambda: len(it.begun("afresh")) == 2)
    is_repaired = it.call_in_sick("afresh")
    it.cancel("afresh")
    wait_for(lambda: "is taking longer than usual" in it.page("afresh"))  # her repair, which hangs too
    assert "may not fit the latest changes" in it.cancel("afresh").text
    it.order("afresh", "")
    it.request("afresh")
    wait_for(is_repaired)
    assert "may not fit the latest changes" not in it.page("afresh")


def test_a_token_cannot_send_as_a_person_who_signed_in(it):
    told = event("roster.requested", ward="w", week=str(MONDAY)) | {"source": "board/person/ann"}
    assert it.http.post("/api/v1/events", json=told).status_code == 403


def test_near_its_memory_a_plan_gives_its_best_and_past_it_is_killed(it):
    it.stall("growing", "grow")
    wait_for(lambda: it.roster("growing"))
    assert "stopped at its limit" in it.published("roster.proposed", "growing")[0]["options"][0]["notes"][-1]
    worker = it.stall("hoarding", "hoard")
    (failed,) = wait_for(lambda: it.published("planning.failed", "hoarding"))
    assert failed["reason"] == "planning needed more than 600 MB of memory, so the week is set aside"
    assert (it.ended_early("memory"), has_ended(worker)) == (1, True)
    assert "more time or memory" in it.page("hoarding")


def test_a_killed_worker_is_replaced_and_a_plan_that_keeps_dying_is_set_aside(it):
    it.rostered("bystander")
    it.stall("doomed")
    for tries in (1, 2, 3):
        psutil.Process(wait_for(lambda tries=tries: it.begun("doomed")[tries - 1 :])[0].pid).kill()
    (failed,) = wait_for(lambda: it.published("planning.failed", "doomed"))
    assert failed["reason"].startswith("planning failed 3 times (its process ended)")
    for child in psutil.Process(it.service.process.pid).children(recursive=True):  # the fork server too
        if child.children() or child.ppid() != it.service.process.pid:
            child.kill()
    assert wait_for(it.call_in_sick("bystander"))


def test_at_its_deadline_a_plan_gives_its_best_and_past_it_is_killed(hospital):
    it = hospital(search_seconds=0.5, WITH_PRIORITIES=1)
    worker = it.stall("stuck")
    assert psutil.Process(worker).nice() > psutil.Process(it.service.process.pid).nice()
    it.found("slow")
    it.order("slow", "search")
    it.request("slow")
    wait_for(lambda: it.roster("slow"))
    (failed,) = it.published("planning.failed", "stuck")
    assert failed["reason"] == "planning did not end within its 0.5 seconds, so the week is set aside"
    assert (it.ended_early("overdue"), has_ended(worker)) == (1, True)
    wait_for(lambda: it.ended_early("deadline") == 1)
    assert "stopped by the time limit" in it.service.run("audit", "replay", "slow").stdout


def test_two_planners_share_the_line_and_take_over_from_each_other(hospital, rabbit, postgres, tidy):
    servers = {"broker_url": rabbit.url, "database_url": postgres.new_database()}
    it = hospital(roles="intake,web", **servers)
    planners = [it.add_planner(roles="planner", **servers) for _ in range(2)]
    database = Database(servers["database_url"])
    tidy(database.close)

    def planner_of(worker):
        above = {one.pid for one in psutil.Process(worker).parents()}
        return next(one for one in planners if one.process.pid in above)

    worker = it.stall("one")
    for _ in range(3):  # each goes to some planner, and the other has a worker to spare
        it.request("one")
    first, second = planner_of(worker), planner_of(it.stall("two"))
    assert (first is not second, len(it.begun("one"))) == (True, 1)

    it.order("two", "")
    first.kill()
    wait_for(lambda: has_ended(worker))
    assert planner_of(wait_for(lambda: it.begun("one")[1:])[0].pid) is second
    assert second.drain() == 0
    assert "failed" not in second.log
    assert "It is next in line" in it.progress("one")

    it.order("one", "")
    first.start()
    wait_for(lambda: it.roster("one"))
    assert (len(it.published("roster.proposed", "one")), it.published("planning.failed", "one")) == (1, [])
