import json
import re
import time

import pytest

from tests.support.running import ROOT, count
from tests.support.wards import day, event
from tests.support.wire import Webhook
from wardrota._notifier import notifier as notifier_module
from wardrota._notifier.addresses import AddressBook, read_addresses
from wardrota._notifier.notifier import Notifier
from wardrota._runtime.errors import UserError


@pytest.fixture
def hook(tidy):
    webhook = Webhook()
    tidy(webhook.close)
    return webhook


@pytest.fixture
def ward(stored_ward):
    stored_ward.configure([1])
    stored_ward.nurse("a", days=1, nights=0)
    return stored_ward


@pytest.fixture
def notifier(ward, hook):
    book = AddressBook()
    for audience in ("manager", "bank", "nurse:a"):
        book.add("w", audience, f"json://{hook.address}/{audience.removeprefix('nurse:')}")
    return Notifier(ward.database, book)


def deliver(notifier, events):
    notifier.take([json.dumps(one).encode() for one in events])
    while claims := notifier.claim(10):
        for claim in claims:
            notifier.settle(claim, notifier.send(claim))


def texts(hook, path):
    return [json.loads(body)["message"] for sent_to, body in hook.received if sent_to == path]


def test_each_audience_is_told_once_in_plain_words(ward, notifier, hook):
    ward.settle_on(a="-E-----")
    ward.pin("a", 3, "late")
    ward.accept()
    deliver(notifier, ward.out * 2)
    assert texts(hook, "/a")[1].splitlines() == [
        "Monday 11 January: you are off, instead of the early shift.",
        "Wednesday 13 January: you work the late shift, instead of a day off.",
        "",
        "Your week is now:",
        "Wednesday 13 January: late, 13:30 to 21:30",
    ]
    assert [len(texts(hook, path)) for path in ("/a", "/manager", "/bank")] == [2, 2, 2]
    assert "waits for your decision" in texts(hook, "/manager")[0]
    assert "Sunday 10 January, early: 1 of grade 1" in texts(hook, "/bank")[0]


def test_what_arrives_late_is_not_sent_after_something_newer(ward, notifier, hook):
    ward.settle_on(a="-E-----")
    ward.pin("a", 3, "late")
    ward.accept()
    deliver(notifier, reversed(ward.out))
    assert ["late" in text for text in texts(hook, "/a")] == [True]
    assert texts(hook, "/manager") == []


def test_a_failing_destination_backs_off_and_holds_up_no_other(ward, notifier, hook, monkeypatch):
    hook.failing.add("/manager")
    ward.request()
    deliver(notifier, ward.out)
    now, attempts = time.time(), []
    for seconds in (0.5, 1.5, 2.5, 4):
        monkeypatch.setattr(notifier_module.time, "time", lambda seconds=seconds: now + seconds)
        deliver(notifier, [])
        attempts.append(len(hook.refused))
    assert attempts == [1, 2, 2, 3]
    ward.accept()
    deliver(notifier, ward.news)
    assert (len(texts(hook, "/a")), count(ward.database, "notices")) == (1, 0)


def test_the_settings_file_is_checked_without_showing_its_secrets(tmp_path):
    assert len(read_addresses(ROOT / "examples/notify.toml").destinations("other", "bank")) == 1
    (tmp_path / "notify.toml").write_text('[wards.w]\nmanager = "pigeon://user:secret@loft"')
    with pytest.raises(UserError, match="ward w, manager: an address is not") as refusal:
        read_addresses(tmp_path / "notify.toml")
    assert "secret" not in str(refusal.value)


def test_an_address_with_several_recipients_is_refused():
    with pytest.raises(UserError, match="several recipients"):
        AddressBook().add("w", "manager", "mailto://127.0.0.1?from=w@example.org&to=a@example.org,b@example.org")


def test_an_address_whose_recipient_would_be_dropped_is_refused():
    with pytest.raises(UserError, match="cannot use"):
        AddressBook().add("w", "bank", f"twilio://AC{'a' * 32}:{'b' * 32}@15551234567/123")


def test_a_notice_keeps_its_essentials_within_an_sms(ward, notifier, hook, monkeypatch):
    ward.settle_on(a="-E-----")
    ward.pin("a", 3, "late")
    ward.accept()
    monkeypatch.setattr("apprise.plugins.custom_json.NotifyJSON.body_maxlen", 160)
    deliver(notifier, ward.out)
    assert texts(hook, "/a")[1] == "Ward w: your shifts have changed\nMon 11 Jan: off\nWed 13 Jan: late"
    assert max(len(text) for path in ("/manager", "/bank") for text in texts(hook, path)) <= 160
    assert re.search(r"(?s)^Ward w: bank cover\nPlease book:\nSun 10 Jan.*\+\d more", texts(hook, "/bank")[0])


@pytest.mark.parametrize(("by", "is_told"), [(None, True), ("Mo", False)])
def test_the_manager_learns_that_planning_failed_but_not_why(notifier, hook, by, is_told):
    deliver(notifier, [event("planning.failed", week=day(0), reason="nurse a has no row", by=by)])
    told = ["The roster from Sunday 10 January could not be planned. Please look at the board."]
    assert texts(hook, "/manager") == (told if is_told else [])
