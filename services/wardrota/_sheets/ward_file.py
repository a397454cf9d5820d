"""A ward's settings as a short TOML file, with the fields of `ward.configured`."""

import tomllib

from pydantic import ValidationError

from wardrota_contracts import WardConfigured, explain

from .._runtime.errors import UserError

TEMPLATE = """\
name = "My ward"
timezone = "Europe/London"
week_starts_on = "monday"

# Cumulative: at least 1 of grade 1, at least 2 of grade 2 or better, at least 4 in all.
[demand]
day = [1, 2, 4]
night = [0, 1, 1]

[policy]
notice_hours = 12
auto_accept = "never"
"""


def read_ward(text: str, ward: str) -> WardConfigured:
    try:
        return WardConfigured.model_validate(tomllib.loads(text) | {"ward": ward})
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"is not TOML: {error}") from None
    except ValidationError as error:
        raise UserError(explain(error)) from None
