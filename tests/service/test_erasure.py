"""After a history with every kind of event, the whole database is searched for what erasure has left."""

import gzip
import json
import re
import sqlite3
import unicodedata
from contextlib import closing
from functools import cache
from pathlib import Path

import pytest
from sqlalchemy import select

from tests.support.dumps import dump, texts_in
from tests.support.eventful import ADDRESSES, BANK_NURSE, COLLEAGUES, HER_OWN_WORDS, Eventful, Her
from tests.support.own_wards import MONDAY, noon, on, settle_on, small
from wardrota._audit.replay import replay
from wardrota._audit.trail import read
from wardrota._audit.verify import Verification
from wardrota._notifier.failures import Failure, note_outcome
from wardrota._privacy.erasing import erase, erase_bank_nurse
from wardrota._privacy.expiring import expire
from wardrota._privacy.holdings import bank_holdings, holdings
from wardrota._privacy.names import Names
from wardrota._privacy.released import Released
from wardrota._runtime.errors import UserError
from wardrota._store.sent_links import issue_sent_link
from wardrota._store.sessions import Session, start_for_person, start_for_token
from wardrota._store.tables import metadata, proposals
from wardrota._store.tokens import Grant, issue_page
from wardrota_contracts._decisions import INCOMING
from wardrota_domain import DAY, nurses_in

HER = Her("qz77", "Zénobia Quill", "Zenobia Thorne")
SECRETS = "zenobia", "quill", "thorne", "the new one", "her-subject", *ADDRESSES, *HER_OWN_WORDS
NOW = noon(MONDAY + 9 * DAY)
WORDED = "reason", "notes", "summary", "causes", "refusal", "strains", "words", "text"


@cache
def history_of(her):
    ward = Eventful("sqlite://", her).live_it()
    ward.queue_notices()
    with ward.database.writing() as connection:
        start_for_token(connection, issue_page(connection, "w", her.id), 1)
        person = Session(Grant(her.name, "read", []), {"w": her.id}, "her-subject")
        start_for_person(connection, person, 1, ADDRESSES[1])
        issue_sent_link(connection, "w", her.id, ADDRESSES[1], is_lasting=True)
        note_outcome(connection, "w", f"nurse:{her.id}", f"mail:w:{her.id}", Failure.ADDRESS_REFUSED)
    return ward


@pytest.fixture
def copy_of(open_database):
    """Each test erases a copy, since the history takes seconds."""

    def copy(her, url="sqlite://"):
        (database := open_database(url)).migrate()
        with history_of(her).database.reading() as source, database.writing() as target:
            for table in metadata.sorted_tables:
                rows = source.execute(table.select()).mappings().all()
                if rows and not target.execute(table.select()).first():
                    target.execute(table.insert(), rows)
            if not database.is_sqlite:
                for name in ("causes", "outbox"):
                    target.exec_driver_sql(f"SELECT setval(pg_get_serial_sequence('{name}', 'seq'), 1000000)")
        return database

    return copy


def erased(database, nurse):
    for ward in "wt":
        erase(database, ward, nurse, NOW)
    return dump(database)


def secrets_in(held):
    text = unicodedata.normalize("NFKD", " ".join(one.text for one in held)).encode("ascii", "ignore").decode().lower()
    return [secret for secret in SECRETS if secret in text]


def sentences_in(held):
    """Wardrota's own, with the lines of a notice and the causes of a reason apart."""
    texts = (one.text for one in held if one.field in WORDED or one.column in WORDED)
    return {part for text in texts for part in re.split(r"\n|; |(?<=\.) ", text) if " " in part}


def assert_sound(database):
    assert list(Verification(database, None, lambda: None).faults()) == []
    with database.reading() as connection:
        names = list(connection.scalars(select(proposals.c.proposal)))
    assert {name: outcome.findings for name in names if not (outcome := replay(database, name)).holds} == {}


def findings_about_her(database):
    """The fields of options that have her id, and are not part of a roster."""
    with database.reading() as connection:
        proposed = [json.loads(body)["data"] for body in connection.scalars(select(proposals.c.body))]
    fields = (field for data in proposed for option in data["options"] for field in option.items())
    found = {name for name, value in fields if f'"{HER.id}"' in json.dumps(value)}
    return found - {"shifts", "changes", "draft_changes", "moved", "bank", "about"}


def documented_places():
    """Each row of the table, as its columns and its fields."""
    page = Path(__file__).parents[2].joinpath("docs/privacy.md").read_text(encoding="utf-8")
    table = page.partition("### Where her id stays")[2].strip().partition("\n\n")[0]
    return [[set(re.findall("`(.+?)`", cell)) for cell in row.split("|")[1:3]] for row in table.splitlines()[2:]]


def assert_she_is_gone(before, after):
    assert secrets_in(after) == []
    with_her_id = (one for one in after if HER.id in one.text.replace(f"nurse/w/{HER.id}", ""))
    places = {(f"{one.table}.{one.column}", one.field) for one in with_her_id}
    listed = documented_places()
    assert places <= {(column, field) for columns, fields in listed for column in columns for field in fields}
    for columns, fields in listed:
        assert fields <= {field for column, field in places if column in columns}
    assert {one for one in sentences_in(after) if HER.id in one} == {f"what was held about nurse {HER.id} was erased"}

    def is_of_a_colleague_alone(sentence):
        is_theirs = any(f"nurse {key}," in sentence or name in sentence for key, name in COLLEAGUES.items())
        return is_theirs and not any(word in sentence for word in (HER.id, "nobia"))

    theirs = set(filter(is_of_a_colleague_alone, sentences_in(one for one in before if one.table != "notices")))
    assert (len(theirs) > 3, theirs - sentences_in(after)) == (True, set())
    assert {"notesbeastone", "dayone", "Stone, B", "1", "an"} <= {one.text for one in after if one.field == "text"}


def test_the_history_has_every_kind_of_event_and_sentence():
    ward = history_of(HER)
    assert {f"wardrota.{data.event_name}.v1" for data in INCOMING} - ward.sent_types == set()
    held = dump(ward.database)
    assert secrets_in(held) == list(SECRETS)
    named = {(one.table, one.field or one.column) for one in held if re.search(f"nobia|(nurse|of) {HER.id}", one.text)}
    assert named >= {
        *(("audit", "reason"), ("audit", "notes"), ("proposals", "notes"), ("outbox", "reason"), ("weeks", "refusal")),
        *(("rejections", "reason"), ("facts", "causes"), ("facts", "key"), ("notices", "text"), ("sessions", "name")),
    }


def test_nothing_is_left_but_her_id_where_the_manual_says(copy_of, database_url):
    database = copy_of(HER, database_url)
    before, findings = dump(database), findings_about_her(database)
    exported = {text for ward in "wt" for _, text in texts_in(holdings(database, ward, HER.id))}
    after = erased(database, HER.id)
    assert_she_is_gone(before, after)
    assert (findings, findings_about_her(database)) == ({"breaches", "strains", "explanations", "hours"}, set())
    assert_sound(database)

    whole = "\n".join(exported)
    removed = sentences_in(before) - sentences_in(after)
    unexported = {one for one in removed if one not in whole and one.rpartition(": ")[2] not in whole}
    assert (len(removed) > 20, unexported) == (True, set())
    assert [secret for secret in secrets_in(before) if secret not in whole.lower()] == []
    assert "is away for half" in whole
    assert not re.search(r"Bea Stone(,| is away)|nurse x[abc], ", whole)


def test_a_short_id_and_a_common_name_change_nothing(copy_of):
    """Either id sorts before her colleagues', so the rosters are the same."""
    her = Her("1", "Bea", "The")
    expected = {one.replace(HER.id, her.id) for one in sentences_in(erased(copy_of(HER), HER.id))}
    after = erased(copy_of(her), her.id)
    assert sentences_in(after) == expected
    assert "never" in {one.text for one in after if one.table == "rejections"}  # a colleague's, with the ids 1 and an


def test_an_id_that_is_a_word_or_part_of_a_colleagues_leaves_her_colleague_whole():
    ward = small(["an", "ann"], 11.5)
    settle_on(ward, an="LD - - - - - -", ann="- LD - - - - -")
    for nurse in ("an", "ann"):
        ward.send("leave.booked", absence=f"{nurse} away", nurse=nurse, first_day=on(4), last_day=on(4))
    ward.send("roster.edited", cells=[{"nurse": nurse, "date": on(4), "shift": "E"} for nurse in ("an", "ann")])
    opening, _hers, theirs = ward.new("event.rejected")[0]["reason"].split("; ")
    erase(ward.database, "w", "an", ward.now)
    (left,) = (record.event.data for record in read(ward.database) if record.name == "event.rejected")
    assert left.reason == f"{opening}; erased; {theirs}"
    assert [(left.reason[one.start : one.end], one.nurses) for one in left.about] == [(theirs, ["ann"])]
    erase(ward.database, "w", "ann", ward.now)
    assert {one.text for one in dump(ward.database) if "reason" in one[1:3]} >= {f"{opening}; erased; erased"}
    assert [one for one in dump(ward.database) if "she is away" in one.text] == []


def test_a_store_that_was_written_without_marks(tmp_path, open_database):
    """Release 8217ae4 lived the same history."""
    script = gzip.decompress(Path(__file__).with_name("stored").joinpath("eventful/0003.sql.gz").read_bytes())
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript(script.decode())
    (database := open_database(f"sqlite:///{tmp_path}/old.db")).migrate()
    before = dump(database)
    assert "about" not in {one.text for one in before}
    assert_she_is_gone(before, erased(database, HER.id))
    assert_sound(database)


def test_a_bank_nurses_name_is_erased_and_expires(copy_of):
    def places(database):
        return {one.table for one in dump(database) if BANK_NURSE in one.text}

    database = copy_of(HER)
    assert places(database) == {"events", "facts", "proposals"}
    assert {one["date"] for one in bank_holdings(database, "w", BANK_NURSE.lower())["bank_bookings"]} == {on(6)}
    with pytest.raises(UserError, match="no booking"):
        erase_bank_nurse(database, "w", "Ottoline", NOW)
    erase_bank_nurse(database, "w", BANK_NURSE.upper(), NOW)
    assert (places(database), list(Verification(database, None, lambda: None).faults())) == (set(), [])
    assert "same options" in replay(database, history_of(HER).proposal()["proposal"]).findings[-1]

    ward = small("a")
    for at, name in ((0, BANK_NURSE), (600, "Jo Early, Kim Late")):
        ward.send("bank.booked", booking=str(at), date=on(at), shift="LD", count=2, name=name)
    erase_bank_nurse(ward.database, "w", "Jo Early", ward.now)
    expire(ward.database, 365, noon(MONDAY + 500 * DAY))
    assert {one.text for one in dump(ward.database) if one.field == "name"} == {"Kim Late"}


def test_a_summary_of_her_strain_alone_goes_with_it():
    ward = small(
        "a", hours=40, cover=[{"shifts": ["LD"], "min": 1, "weekdays": ["monday", "tuesday", "wednesday", "thursday"]}]
    )
    summary = ward.request()["summary"]
    assert ("strain for 1 nurse" in summary, summary in json.dumps(holdings(ward.database, "w", "a"))) == (True, True)
    erase(ward.database, "w", "a", ward.now)
    assert [one for one in dump(ward.database) if "long shifts running" in one.text] == []


@pytest.mark.parametrize(
    ("nurse", "name", "text", "is_hers"),
    [
        ("1", "Day", "nurse 1, Wed 3 Mar: she is away (absence)", True),
        ("1", "Day", "nurse 11, Wed 3 Mar: she is away (absence)", False),
        ("1", "Day", "1 day shift of grade 1 is needed too", False),
        ("1", "Day", "Day (1) has grade 3, and counts as 2, the ward's lowest.", True),
        ("1", "The", "The pin of Bea (E on Tue 2 Mar) cannot hold: she is away.", False),
        ("an", "Cover", "Cover, RN on E: nobody has the role RN; it needs bank staff.", False),
        ("an", "Mar", "Bea, Wed 3 Mar: more than an hour", False),
        ("an", "Bea", "Bea Stone is left out: her roles and her hours are not known.", False),
        ("an", "Bea", "No row of Bea keeps all of these: rest; hours.", True),
        ("an", "Bea", "nurse al, an, bo is not known yet; the event applies once she is", True),
        ("an", "Bea", "AN and an are rostered as different nurses, but their ids differ only by zeros or case.", True),
    ],
)
def test_a_sentence_without_marks_is_hers_only_in_a_form_that_a_release_wrote(nurse, name, text, is_hers):
    assert bool(nurses_in(Released(nurse, Names([name], ["Bea Stone"])).sentence(text))) == is_hers


@pytest.mark.parametrize(
    ("label", "is_hers"),
    [("notesmuellerann", True), ("Ann's swap", True), ("notesann", True), ("Anna's swap", False), ("planning", False)],
)
def test_a_heading_is_hers_by_a_word_of_her_name_but_not_of_a_colleagues(label, is_hers):
    names = Names(["Ann Müller"], ["Anna Berg"])
    assert (names.is_whole_in(label) or names.is_partly_in(label)) == is_hers
