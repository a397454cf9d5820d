"""Field types and limits that the messages share."""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time
from functools import cache
from typing import Annotated, Any, Literal, get_args
from zoneinfo import available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    TypeAdapter,
    ValidationError,
    WithJsonSchema,
)
from pydantic_core import PydanticCustomError

MAX_BYTES = 2**20
MAX_DEPTH = 32
MAX_NURSES = 500
MAX_GRADES = 6
MAX_SHIFTS = 20
MAX_ABSENCE_YEARS = 3
FIRST_YEAR, LAST_YEAR = 1900, 2999
LONGEST_CODE, _LONGEST_GROUP_NAME = 4, 32
DAY_OFF = "day-off"
BUILT_IN_GROUPS = "nights", "day-shifts", "long-shifts", "any-shift"
EMAIL_PATTERN = r"^[A-Za-z0-9_+'-]+(\.[A-Za-z0-9_+'-]+)*@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+$"
PHONE_PATTERN = r"^[+(0-9][0-9 ()/.+-]{1,30}[0-9]$"
LANGUAGE_PATTERN = r"^[a-z]{2,3}$"
ID_PATTERN = r"^[A-Za-z0-9._@-]{1,64}$"

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
Shift = Literal["early", "late", "night"]
WishShift = Literal["day", "night", "early", "late", "any"]

_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)", re.ASCII)
_CLOCK = re.compile(r"([01]\d|2[0-3]):[0-5]\d(:00)?", re.ASCII)
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Incoming(BaseModel):
    """What producers send: an unknown field is a mistake."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)


class Outgoing(BaseModel):
    """What subscribers read: later releases may add fields."""

    model_config = ConfigDict(extra="ignore", frozen=True)


def _in_range(value: date) -> date:
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise ValueError(f"must lie in the years {FIRST_YEAR} to {LAST_YEAR}")
    return value


def _date(value: object) -> date:
    if isinstance(value, str) and _DATE.fullmatch(value):
        value = date.fromisoformat(value)
    if type(value) is not date:
        raise ValueError("must be a date such as 2027-01-13")
    return _in_range(value)


def _moment(value: object) -> date:
    if isinstance(value, str) and _MOMENT.fullmatch(value.upper()):
        value = datetime.fromisoformat(value.upper())
    if not isinstance(value, datetime) or value.utcoffset() is None:
        raise ValueError("must be a time with an offset, such as 2027-01-12T06:10:00Z")
    return _in_range(value)


def _clock(value: object) -> time:
    if isinstance(value, time):
        return value
    if not isinstance(value, str) or not _CLOCK.fullmatch(value):
        raise ValueError("must be a time of day such as 07:00")
    return time.fromisoformat(value)


def is_text(value: object) -> bool:
    return isinstance(value, str) and not _NOT_TEXT.search(value)


def _text(value: object) -> object:
    if isinstance(value, str) and not is_text(value):
        raise ValueError("must not hold control characters or broken Unicode")
    return value


@cache
def _zones() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime"})


def _zone(value: str) -> str:
    if value not in _zones():
        raise ValueError("is not a known time zone, such as Europe/London")
    return value


def _is_code(value: str) -> bool:
    return (
        1 <= len(value) <= LONGEST_CODE
        and value.isprintable()
        and " " not in value
        and value not in ("-", "off", "any")
    )


def _code(value: str) -> str:
    if not _is_code(value):
        raise ValueError("must be a code of 1 to 4 characters with no space, other than -, off and any")
    return value


def _is_group(value: str) -> bool:
    is_plain = value.isprintable() and value == value.strip() and "," not in value
    return LONGEST_CODE < len(value) <= _LONGEST_GROUP_NAME and is_plain


def _group_name(value: str) -> str:
    if not _is_group(value):
        raise ValueError(f"must be a name of 5 to {_LONGEST_GROUP_NAME} characters, with no comma")
    if value in (*BUILT_IN_GROUPS, DAY_OFF, *get_args(WishShift)):
        raise ValueError("is a name that Wardrota uses itself")
    return value


def _code_or_group(value: str) -> str:
    if not _is_code(value) and not _is_group(value):
        raise ValueError("must be the code of a shift, or the name of a group such as any-shift or day-off")
    return value


def _wish_shift(value: str) -> str:
    if value != "any" and not _is_code(value) and not _is_group(value):
        raise ValueError(f"must be {', '.join(get_args(WishShift))}, or one of the ward's own codes or groups")
    return value


def all_roles(role: str | None, roles: Sequence[str]) -> list[str]:
    """Of bank staff, whose `role` and `roles` may both be given."""
    return list(dict.fromkeys([role, *roles] if role and role not in roles else roles))


def fault_in(field: str, cause: str) -> ValidationError:
    """For a check across fields, whose error should still name one."""
    error = PydanticCustomError("value_error", "{cause}", {"cause": cause})
    return ValidationError.from_exception_data("", [{"type": error, "loc": tuple(field.split(".")), "input": None}])


def word_or_code(*words: str) -> AfterValidator:
    def check(value: str) -> str:
        if value not in words and not _is_code(value):
            raise ValueError(f"must be {', '.join(words)}, or the code of one of the ward's own shifts")
        return value

    return AfterValidator(check)


def either(is_first: Callable[[Any], bool], first: Any, second: Any) -> BeforeValidator:
    """Chooses a union's member by the input's shape, so that an error speaks of that member alone."""
    adapters: list[TypeAdapter[Any]] = [TypeAdapter(second), TypeAdapter(first)]
    return BeforeValidator(lambda value: adapters[is_first(value)].validate_python(value, strict=True))


Id = Annotated[str, Field(pattern=ID_PATTERN)]
Text = Annotated[str, Field(min_length=1, max_length=256), BeforeValidator(_text)]
Date = Annotated[date, BeforeValidator(_date)]
Moment = Annotated[datetime, BeforeValidator(_moment)]
Clock = Annotated[
    time,
    BeforeValidator(_clock),
    PlainSerializer(lambda value: f"{value:%H:%M}", return_type=str, when_used="json"),
    WithJsonSchema({"type": "string", "pattern": f"^{_CLOCK.pattern}$"}),  # JSON Schema's "time" has an offset
]
Zone = Annotated[str, AfterValidator(_zone)]
Code = Annotated[str, Field(min_length=1, max_length=LONGEST_CODE), AfterValidator(_code)]
GroupName = Annotated[str, AfterValidator(_group_name)]
CodeOrGroup = Annotated[str, Field(min_length=1, max_length=_LONGEST_GROUP_NAME), AfterValidator(_code_or_group)]
Wished = Annotated[str, AfterValidator(_wish_shift)]
Grade = Annotated[int, Field(ge=1, le=MAX_GRADES)]
Line = Annotated[str, Field(pattern=r"^[ELN-]{7}$", description="A week: E early, L late, N night, - off.")]
