import json
import tracemalloc

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.running import ROOT
from tests.support.wards import Driver, event, moment
from wardrota_contracts import EventRejected, InvalidEvent, ShiftsChanged, parse_staffing_event, routing_key
from wardrota_contracts._documents import documents

DEMAND = {"day": [1, 2], "night": [0, 1]}
GOOD = {
    "ward.configured": {
        "timezone": "Pacific/Auckland",
        "demand": DEMAND,
        "shift_times": {"early": {"start": "06:00", "end": "14:00"}},
    },
    "nurse.updated": {"nurse": "a", "grade": 1, "contract": {"days": 5, "nights": 4}, "name": "Zoë", "teams": ["red"]},
    "nurse.joined": {"nurse": "a", "first_day": "2027-01-01"},
    "nurse.left": {"nurse": "a", "last_day": "2027-03-01"},
    "sickness.reported": {"absence": "s", "nurse": "a", "first_day": "2027-01-13", "last_day": None},
    "leave.booked": {"absence": "l", "nurse": "a", "first_day": "2027-01-13", "last_day": "2027-01-14"},
    "absence.cancelled": {"absence": "l"},
    "wishes.changed": {"nurse": "a", "wishes": [{"date": "2027-01-13", "shift": "any", "strength": 2}]},
    "demand.changed": {"date": "2027-01-13", "demand": {"early": [1], "late": [1], "night": [1]}},
    "shift.pinned": {"nurse": "a", "date": "2027-01-11", "shift": "late"},
    "bank.booked": {"booking": "b", "date": "2027-01-13", "shift": "late", "grade": 2, "count": 1},
    "penalty.adjusted": {"nurse": "a", "week": "2027-01-10", "pattern": "11111000000000", "penalty": 0},
    "week.worked": {"week": "2027-01-03", "shifts": {"a": "EEL--LL"}},
    "sheet.mapped": {"sheet": "absences", "columns": {"wer": "name"}, "codes": {"u": None}},
    "roster.requested": {"week": "2027-01-13"},
    "proposal.accepted": {"proposal": "w/2027-01-10/1", "option": 1, "by": "manager"},
    "leave.requested": {"absence": "r", "nurse": "a", "first_day": "2027-02-13", "last_day": "2027-02-14"},
    "request.closed": {"request": "r"},
}


def message(kind, /, **changes):
    return event(kind, moment(-5), **GOOD[kind] | changes)


def reason_for(body):
    with pytest.raises(InvalidEvent) as refusal:
        parse_staffing_event(body if isinstance(body, bytes) else json.dumps(body).encode())
    return refusal.value.reason


def test_the_generated_documents_have_not_drifted():
    stored = {
        str(path.relative_to(ROOT / "contracts")): path.read_text() for path in (ROOT / "contracts").rglob("*.json")
    }
    assert stored == documents(), "run `make contracts`"


def test_every_event_in_and_out_fits_its_json_schema(ward):
    ward.feed(*map(message, GOOD))
    assert len(ward.sent) == len(GOOD)
    told = {one["type"].split(".")[2] for one in ward.out}
    assert told == {"proposed", "published", "changed", "needed", "waiting", "answered"}
    for one in ward.sent + ward.out:
        jsonschema.validate(one, json.loads(documents()[f"schemas/{one['type'].removeprefix('wardrota.')}.json"]))


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        (b"{", "message: is not JSON"),
        (b"\xff\xfe{}", "not UTF-8"),
        (b"[" * 100_000, "32 levels"),
        (b"[]", "must be a JSON object"),
        (b'{"a": 1, "a": 2}', "same field twice"),
        (b'{"a": ' + b"9" * 5000 + b"}", "too many digits"),
        (b" " * (2**20 + 1), "1 MiB"),
        (message("nurse.left") | {"type": "wardrota.nurse.left.v2"}, "type: is not a known"),
        (message("nurse.left") | {"time": "2027-01-01T08:00:00"}, "time: must be a time with an offset"),
        (message("nurse.left") | {"time": "0001-01-01T00:00:00+14:00"}, "time: must lie in the years"),
        (message("nurse.left", last_day="9999-12-31"), "data.last_day: must lie in the years"),
        (message("nurse.left", last_day=20270101), "data.last_day: must be a date"),
        (message("nurse.left", nurse="a b"), "data.nurse: must be 1 to 64 of"),
        (message("nurse.left", nurse="a\n"), "data.nurse: must be 1 to 64 of"),
        (message("nurse.left", colour="red"), "data.colour: unknown field"),
        (message("nurse.updated", name="a\x00"), "data.name: must not hold control"),
        (message("nurse.updated", name="\ud800"), "data.name: must not hold control"),
        (message("nurse.updated", grade=True), "data.grade: must be a valid integer"),
        (message("nurse.updated", contract={"days": 7, "nights": 0}), "data.contract.days"),
        (message("leave.booked", last_day="2027-01-12"), "data.last_day: is before first_day"),
        (message("leave.booked", last_day="2030-02-01"), "more than 3 years"),
        (message("ward.configured", timezone="Europe/Atlantis"), "data.timezone: is not a known time zone"),
        (message("ward.configured", demand={"day": [4, 2], "night": [1, 1]}), "data.demand.day: must be cumulative"),
        (message("ward.configured", demand={"day": [1], "early": [1], "night": [1]}), "either day, or both"),
        (message("ward.configured", policy={"notice": 1}), "data.policy.notice: unknown field"),
        (message("ward.configured", policy={"notice_hours": float("nan")}), "data.policy.notice_hours"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_rejection_names_field_and_cause(body, reason):
    assert reason in reason_for(body)


def test_a_rejection_does_not_tell_why_a_nurse_is_absent():
    misspelt = message("sickness.reported") | {"type": "wardrota.sickness.reportd.v1"}
    for body in (misspelt, message("sickness.reported", absence="sick\x00"), message("leave.booked", kind="sick")):
        assert "sick" not in reason_for(body)


def test_a_whole_number_may_have_a_point():
    assert parse_staffing_event(json.dumps(message("nurse.updated", grade=2.0)).encode()).data.grade == 2


def test_brackets_in_text_are_not_nesting():
    assert (
        parse_staffing_event(json.dumps(message("nurse.updated", name='[{"\\' * 50)).encode()).data.name == '[{"\\' * 50
    )


@pytest.mark.parametrize(
    "body", [b"x" * 50 * 2**20, b"[" * 2**20, b"[" * 33 + b'"' + b'\\"' * 400_000], ids=["huge", "deep", "unclosed"]
)
def test_a_message_past_a_limit_is_refused_in_little_memory(body):
    tracemalloc.start()
    try:
        assert "limit" in reason_for(body)
        assert tracemalloc.get_traced_memory()[1] < 4 * 2**20
    finally:
        tracemalloc.stop()


def test_routing_keys_keep_ids_in_one_word():
    assert routing_key(ShiftsChanged.model_construct(ward="a.b", nurse="c.d")) == "a~b.shifts.changed.c~d"
    assert routing_key(EventRejected(reason="")) == "_.event.rejected"


AWKWARD = [
    "\x00",
    "\ud800",
    "0001-01-01",
    "9999-12-31",
    "1900-01-01",
    "2999-12-31",
    "9999-12-31T23:59:59-23:59",
    "a",
    "",
    2**70,
    -1,
    0,
]
ANY_JSON = st.recursive(
    st.sampled_from(AWKWARD) | st.none() | st.booleans() | st.floats() | st.text(st.characters()) | st.dates().map(str),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["\ud800", "\x00", "day", "a"]), inner, max_size=3)
    ),
    max_leaves=4,
)


@st.composite
def damaged_messages(draw):
    whole = part = json.loads(json.dumps(message(draw(st.sampled_from(list(GOOD))))))
    while True:
        key = draw(
            st.sampled_from(
                [*part, *["data"] * 20 * ("data" in part), "\ud800"] if isinstance(part, dict) else range(len(part))
            )
        )
        if key == "\ud800" or not isinstance(part[key], dict | list) or not draw(st.integers(0, 5)):
            part[key] = draw(ANY_JSON)
            return json.dumps(whole).encode()
        part = part[key]


def test_no_message_crashes_the_intake_or_the_planner(stored_ward: Driver):
    stored_ward.feed(message("ward.configured"), message("nurse.updated"))

    @settings(max_examples=400)
    @given(st.one_of(st.binary(max_size=100), *[damaged_messages()] * 5))
    def takes(body):
        receipt = stored_ward._offline._intake.take(body)
        assert receipt.status != "rejected" or ": " in receipt.reason
        stored_ward.feed()

    takes()
