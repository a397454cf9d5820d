"""A nurse's page: on a phone, and route by route."""

import re
from concurrent.futures import ThreadPoolExecutor

import icalendar
from playwright.sync_api import expect

from tests.support.board import PHONE, START, api, button, is_usable, post, state_of, worked
from tests.support.servers import wait_for
from tests.support.wards import day, event
from wardrota._web.nurse import actions as nurse_actions
from wardrota._web.nurse import page as nurse_page


def link_of(service, ward, nurse):
    return service.run("token", "nurse", ward, nurse).stdout.strip()


def act(service, link, action, **fields):
    return service.http.post(link, data={"action": action, **fields})


def sick(ward, nurse, at):
    return event(
        "sickness.reported",
        ward=ward,
        absence=f"flu-{nurse}",
        nurse=nurse,
        first_day=day(at, START),
        last_day=day(at, START),
    )


def test_wishes_leave_and_a_swap_on_a_phone(service, page, rostered):
    page.set_viewport_size(PHONE)
    page.goto(f"{service.url}/wards/{rostered}/staff")
    button(page, "Make links for all").click()
    assert is_usable(page)
    ann, bo, _ = page.locator(".links a").all_inner_texts()

    def tap(at):
        page.locator(f'.days a[href$="{day(at, START)}"]').click()

    page.goto(ann)
    tap(9)
    assert is_usable(page)
    button(page, "Day off").click()
    tap(9)
    page.get_by_label("For every Tuesday").check()
    button(page, "No night").click()
    expect(page.locator("#wishes li")).to_have_text([re.compile("Every Tuesday: against"), re.compile("Tue .*day off")])
    page.get_by_text("Ask for leave").click()
    for label in ("First day", "Last day"):
        page.get_by_label(label).fill(day(20, START))
    button(page, "Send the request").click()
    tap(0)
    page.get_by_role("link", name="Bo").click()
    for ticked in page.locator("input:checked").all()[1:]:
        ticked.uncheck()
    page.get_by_role("checkbox").nth(1).check()
    button(page, "Offer the swap").click()
    expect(page.locator("#faults")).to_contain_text("it does not fit the roster of Bo")
    assert is_usable(page)
    page.get_by_role("checkbox").nth(1).uncheck()
    page.get_by_role("checkbox").last.check()
    button(page, "Offer the swap").click()
    page.goto(bo)
    assert is_usable(page)
    button(page, "Agree").click()
    page.goto(f"{service.url}/wards/{rostered}/{START}")
    button(page, "Accept the swap").click()
    button(page, "Approve").click()
    page.goto(ann)
    expect(page.locator("#requests strong")).to_have_text(["approved", "approved"])
    expect(page.locator(f'.days a[href$="{day(20, START)}"]')).to_contain_text("away")
    calendar = icalendar.Calendar.from_ical(service.http.get(page.locator("#calendar").input_value()).content)
    assert [str(one.start.date()) for one in calendar.walk("VEVENT")] == [day(at, START) for at in (1, 2, 3, 6)]


def test_of_two_claims_at_once_exactly_one_wins(service, rostered):
    ann, *others = (link_of(service, rostered, nurse) for nurse in "abc")
    assert act(service, ann, "sick", first_day=day(1, START), last_day=day(1, START)).status_code == 303
    (gap,) = api(service, f"/wards/{rostered}/weeks/{START}/gaps").json()
    post(service, event("shift.opened", ward=rostered, opening="o", date=gap["date"], shift=gap["shift"]))
    assert ["Claim" in service.http.get(link).text for link in (ann, *others)] == [False, True, True]
    assert sorted(api(service, f"/wards/{rostered}/open-shifts").json()[0]["offered_to"]) == ["b", "c"]
    with ThreadPoolExecutor() as pool:
        answers = [one.status_code for one in pool.map(lambda link: act(service, link, "claim", opening="o"), others)]
    assert sorted(answers) == [303, 422]
    assert [1 in worked(service, rostered, nurse) for nurse in "bc"] == [answer == 303 for answer in answers]


def test_she_sees_no_draft_and_nothing_of_a_colleague_on_any_route(service, rostered):
    link = link_of(service, rostered, "c")
    paths = [
        link + route.path.format(day=day(3, START)) + "?colleague=a"
        for route in nurse_page.router.routes
        if "GET" in route.methods
    ]

    def seen():
        pages = [service.http.get(path) for path in paths]
        pages.append(act(service, link, "check_sick", first_day=day(0, START)))
        failed = [one.url.path.rpartition("/")[2] for one in pages if one.status_code != 200]
        assert failed == ([] if "own" in rostered else ["hours"])
        return [re.sub('page_id" value="\\w+', "", one.text) for one in pages]

    def away(kind):
        dates = {"first_day": day(1, START), "last_day": day(1, START)}
        post(service, event(kind, ward=rostered, absence="x", nurse="a", **dates))
        return seen()

    as_sickness = away("sickness.reported")
    assert away("leave.booked") == as_sickness
    wishes = [{"date": day(at, START), "shift": "any", "strength": 4} for at in (3, 9)]
    post(service, event("wishes.changed", ward=rostered, nurse="a", wishes=wishes))
    post(service, event("contact.changed", ward=rostered, nurse="a", email="ann@example.org", phone="020 7946 0000"))
    post(service, event("wishes.completed", ward=rostered, nurse="a", date=day(9, START)))
    post(
        service,
        event(
            "leave.requested", ward=rostered, absence="r", nurse="a", first_day=day(30, START), last_day=day(31, START)
        ),
    )
    if "own" in rostered:
        post(
            service,
            event(
                "nurse.updated", ward=rostered, nurse="b", name="Bo", contract={"hours": 24}, opening_balance_hours=7
            ),
        )
    assert seen() == as_sickness
    post(service, event("shift.pinned", ward=rostered, nurse="c", date=day(3, START), shift="night"))
    wait_for(lambda: (state_of(service, rostered)["proposal"]["options"][0]["shifts"]["c"][3]) == "N")
    partners = re.compile(r'<section class="card" id="partners">.*?</section>', re.DOTALL)  # a pin bars her swaps
    assert [partners.sub("", one) for one in seen()] == [partners.sub("", one) for one in as_sickness]


def test_she_acts_only_as_herself(service, rostered):
    link, dates = link_of(service, rostered, "c"), {"first_day": day(12, START), "last_day": day(12, START)}
    swap = {"swap": "theirs", "nurse": "a", "colleague": "b", "dates": [day(0, START), day(6, START)]}
    post(service, sick(rostered, "a", 2), event("swap.offered", ward=rostered, **swap))
    post(service, event("shift.opened", ward=rostered, opening="o", date=day(2, START), shift="early"))
    fields = {
        "nurse": "b",
        "ward": "w",
        "absence": "flu-a",
        "request": "theirs",
        "opening": "o",
        "colleague": "a",
        **dates,
    }
    fields |= {"date": day(12, START), "wish": "against any", "kind": "annual", "dates": [day(0, START), day(6, START)]}
    refused = {action for action in nurse_actions.ACTIONS if act(service, link, action, **fields).status_code != 303}
    assert refused - {"offer"} == {"back", "unsick", "agree", "give", "take", "close", "yes", "no"}
    received = service.run("audit", "received", "--ward", rostered).stdout
    assert set(re.findall(rf"{rostered} +(\S+) +requests", received)) == {"c"}
    assert {"swap": "theirs", **swap, "state": "offered"} in api(service, f"/wards/{rostered}/swaps").json()
    assert act(service, link, "accept").status_code == 422
    assert service.http.post(link, data={"action": "sick"}, headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403


def test_her_link_opens_nothing_else_and_ends(service):
    def statuses(link):
        calendar = re.search(r"/calendar/\S+ics", service.http.get(link).text)[0]
        return lambda: [service.http.get(path).status_code for path in (link, calendar)]

    post(service, event("ward.configured", ward="ends", timezone="UTC", demand={"day": [0], "night": [0]}))
    post(
        service,
        *(event("nurse.updated", ward="ends", nurse=key, grade=1, contract={"days": 1, "nights": 0}) for key in "ab"),
    )
    link, leaver = link_of(service, "ends", "a"), statuses(link_of(service, "ends", "b"))
    headers, hers = {"Authorization": f"Bearer {link.removeprefix('/me/')}"}, statuses(link)
    described = api(service, "/../../openapi.json").json()["paths"]
    paths = [
        *described,
        "/",
        "/wards/{ward}",
        "/wards/{ward}/{day}",
        "/wards/{ward}/{day}/check",
        "/wards/{ward}/staff",
    ]
    paths += ["/wards/{ward}/settings", "/wards/{ward}/version"]
    for path in set(paths) - {"/healthz", "/readyz"}:
        address = path.format(ward="ends", day=START, form="csv", token=link.removeprefix("/me/"))
        answers = {service.http.request(method, address, headers=headers).status_code for method in ("GET", "POST")}
        assert answers <= {401, 404, 405, 413}, path
    assert hers() == leaver() == [200, 200]
    service.run("token", "revoke", "nurse/ends/a")
    post(service, event("nurse.left", ward="ends", nurse="b", last_day=day(-30, START)))
    assert hers() == leaver() == [404, 404]
