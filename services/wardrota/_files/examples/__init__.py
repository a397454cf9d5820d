"""The ward of the thesis's appendix A (Aickelin, 1996), moved to next week."""

import json
import re
from datetime import date, datetime, timedelta
from importlib.resources import files

_WRITTEN_FOR = date(2027, 1, 10)


def next_sunday(now: datetime) -> date:
    return now.date() + timedelta(days=7 - now.isoweekday() % 7)


def thesis_ward(now: datetime) -> list[bytes]:
    """Ids carry the moment, so that the ward can be sent to one service again on another day."""
    shift = next_sunday(now) - _WRITTEN_FOR
    text = (files(__name__) / "thesis-ward.jsonl").read_text()
    moved = re.sub(r'(?<=")\d{4}-\d\d-\d\d(?=")', lambda found: str(date.fromisoformat(found[0]) + shift), text)
    events = [json.loads(line) for line in moved.splitlines()]
    return [
        json.dumps(one | {"id": f"{one['id']}-{now:%Y%m%d%H%M%S}", "time": now.isoformat(timespec="seconds")}).encode()
        for one in events
    ]
