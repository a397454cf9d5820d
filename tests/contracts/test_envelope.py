"""What CloudEvents 1.0 allows in an envelope, and in the headers of binary mode."""

import base64
import json
from datetime import UTC, datetime, timedelta, timezone
from urllib.parse import quote

import jsonschema
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from wardrota._intake.binary_mode import structured, structured_from_http
from wardrota_contracts import InvalidEvent, parse_staffing_event
from wardrota_contracts._documents import documents

from .test_messages import GOOD, message, reason_for

TRACE = "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01"
LEFT = message("nurse.left")
IDS = st.text(st.characters(exclude_categories=["Cc", "Cs", "Cn"]) | st.sampled_from('%"\\ 25'), min_size=1, max_size=8)


def parsed(event):
    return parse_staffing_event(json.dumps(event).encode())


def without(event, name):
    return {key: value for key, value in event.items() if key != name}


def in_base64(event, content=None):
    content = json.dumps(event["data"], ensure_ascii=False).encode() if content is None else content
    return without(event, "data") | {"data_base64": base64.b64encode(content).decode()}


@pytest.mark.parametrize("event", [without(LEFT, "time"), LEFT | {"time": None}])
def test_an_event_with_no_time_has_that_of_its_reading(event):
    before, read = datetime.now(UTC), parsed(event)
    assert before <= read.time <= datetime.now(UTC)
    assert "time" not in read.model_fields_set
    assert "time" in parsed(LEFT).model_fields_set


def test_the_schemas_allow_what_the_parser_does_and_promise_a_time_to_subscribers():
    schemas = documents()
    checker = jsonschema.Draft202012Validator(json.loads(schemas["schemas/nurse.left.v1.json"]))
    for event in (without(LEFT, "time"), in_base64(LEFT), LEFT | {"time": None, "data_base64": None, "traceparent": 1}):
        assert checker.is_valid(event)
        assert parsed(event).data == parsed(LEFT).data
    for event in (without(LEFT, "data"), LEFT | in_base64(LEFT)):
        assert not checker.is_valid(event)
        assert reason_for(event).startswith("data")
    assert {"time", "data"} <= set(json.loads(schemas["schemas/roster.published.v1.json"])["required"])


@pytest.mark.parametrize("kind", GOOD)
def test_data_in_base64_is_the_same_event(kind):
    event = message(kind)
    assert parsed(in_base64(event)) == parsed(in_base64(event) | {"data": None}) == parsed(event)


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        (in_base64(LEFT) | {"data_base64": "e30"}, "data_base64: must be Base64"),
        (in_base64(LEFT) | {"data_base64": "ü"}, "data_base64: must be Base64"),
        (in_base64(LEFT) | {"data_base64": 5}, "data_base64: must be Base64"),
        (in_base64(LEFT, b"<ward/>"), "data_base64: is not JSON"),
        (in_base64(LEFT, b"\xff"), "data_base64: is not JSON, because byte 0"),
        (in_base64(LEFT, b"[]"), "data_base64: must be a JSON object"),
        (in_base64(LEFT, b"[" * 5_000), "data_base64: is nested deeper"),
        (in_base64(LEFT, b'{"ward": "a", "ward": "b"}'), "data_base64: an object has the same field twice"),
        (in_base64(message("nurse.left", nurse="a b")), "data.nurse: must be 1 to 64"),
        (LEFT | {"time": "2016-12-31T12:00:60Z"}, "time: "),
        (LEFT | {"time": "2016-12-31T23:59:60+01:00"}, "time: "),
        (LEFT | {"time": "2016-12-31T23:59:61Z"}, "time: "),
    ],
)
def test_a_bad_envelope_is_refused_by_name(event, reason):
    with pytest.raises(InvalidEvent) as refusal:
        parsed(event)
    assert refusal.value.reason.startswith(reason)
    assert refusal.value.event.id == event["id"]


@given(st.integers(-23 * 60, 23 * 60), st.sampled_from(["", ".0", ".5", ".999999999"]))
@example(0, "")
def test_a_leap_second_lies_between_its_neighbours_in_any_zone(offset, fraction):
    before = datetime(2016, 12, 31, 23, 59, 59, tzinfo=UTC).astimezone(timezone(timedelta(minutes=offset)))
    text = before.isoformat()
    leap = parsed(LEFT | {"time": f"{text[:17]}60{fraction}{text[19:].replace('+00:00', 'Z')}"}).time
    assert before < leap < before + timedelta(seconds=1)


@pytest.mark.parametrize("given", [TRACE, "", 5, TRACE.upper(), TRACE + "\n", f"00-{'0' * 32}-00f067aa0ba902b7-01"])
def test_only_a_well_formed_trace_is_followed_and_none_is_written_back(given):
    event = parsed(LEFT | {"traceparent": given})
    assert event.traceparent == (TRACE if given == TRACE else None)
    assert event.to_bytes() == parsed(LEFT).to_bytes()


def over_http(*more):
    headers = [(f"CE-{name}".encode(), LEFT[name].encode()) for name in ("specversion", "source", "type")]
    body = structured_from_http(json.dumps(LEFT["data"]).encode(), "application/json", [*headers, *more])
    return parse_staffing_event(body)


@given(IDS)
@example("Euro € 😀")
@example('"%41"')
def test_an_id_comes_through_a_header_however_it_is_written(text):
    escaped = text.replace("%", "%25").replace("\\", "\\\\").replace('"', '\\"')
    for written in (quote(text), "".join(f"%{byte:02x}" for byte in text.encode()), f' "{escaped}"\t'):
        assert over_http((b"ce-id", written.encode())).id == text


@given(st.binary(min_size=1, max_size=4))
@example(b"\xc0\xa0")
@example(b"\xed\xa0\x80")
@example("\ufffd".encode())
def test_an_id_is_its_bytes_or_is_refused_so_that_two_never_become_one(raw):
    def over_amqp():
        headers = {f"cloudEvents_{name}": value for name, value in without(LEFT, "data").items()}
        return parse_staffing_event(structured(json.dumps(LEFT["data"]).encode(), None, headers | {"ce-id": raw}))

    for read in (over_amqp, lambda: over_http((b"ce-id", quote(raw).encode()))):
        try:
            outcome = read().id.encode()
        except InvalidEvent as error:
            outcome = error.reason.partition(":")[0]
        assert outcome in (raw, "id")


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        ((b"ce-subject", b"%C0%A0"), "subject: its header must be percent-encoded UTF-8"),
        ((b"ce-id", b"\xe9"), "id: its header must be percent-encoded UTF-8"),
        ((b"ce-id", b"2"), "id: its header is given twice"),
    ],
)
def test_an_unreadable_header_is_refused_by_name_but_only_in_binary_mode(header, reason):
    with pytest.raises(InvalidEvent, match=reason):
        over_http((b"ce-id", b"1"), header)
    assert structured_from_http(b"{}", "Application/CloudEvents+json", [header]) == b"{}"


def test_a_trace_is_read_in_binary_mode():
    assert over_http((b"ce-id", b"1"), (b"ce-traceparent", TRACE.encode())).traceparent == TRACE
