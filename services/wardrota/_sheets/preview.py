"""What is asked of an import, and what it answers. The HTTP API shows these as they are."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

Kind = Literal["staff", "wishes", "absences", "duties", "worked"]
Importable = Literal["staff", "wishes", "absences", "duties", "worked", "roster", "ward"]
DateOrder = Literal["dmy", "mdy"]
Part = Literal["columns", "codes", "nurses"]
Repeat = Literal["same", "next"]
Role = Literal["date", "name", "code", "unknown"]
IGNORE = "ignore"

_Text = Annotated[str, Field(max_length=256, pattern=r"^[^\x00-\x1f\x7f-\x9f]*$")]
_Meanings = Annotated[dict[_Text, _Text], Field(max_length=1_000)]
_RowsAndColumns = Annotated[
    list[Annotated[str, Field(pattern=r"^([1-9]\d{0,6}|[A-Z]{1,3})$")]], Field(max_length=1_000)
]


class Instructions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    date_order: DateOrder | None = None
    encoding: _Text | None = None
    worksheet: _Text | None = None
    month: str | None = Field(default=None, pattern=r"^(19|2\d)\d\d-(0[1-9]|1[0-2])$")
    """That of a grid's first date."""
    layout: Literal["across", "down", "list"] | None = None
    """How a grid's dates run, or that the sheet is no grid."""
    cells: Literal["codes", "names"] | None = None
    """What a grid has under its dates."""
    leave_out: _RowsAndColumns = []
    read: _RowsAndColumns = []
    """Rows (7) or columns (C) of a grid to leave out, and to read though they look like headings or totals."""
    blocks: Annotated[dict[int, Repeat], Field(max_length=1_000)] = {}
    """For a row whose dates repeat earlier ones: whether they are the same month or the next."""
    full_time_hours: float = Field(default=37.5, ge=1, le=100)
    include_marked: bool = False
    """Whether struck-out and hidden rows are read."""
    columns: _Meanings = {}
    codes: _Meanings = {}
    nurses: _Meanings = {}
    """The ward remembers these three. An empty meaning forgets one."""
    withdraw: list[str] = []
    """The keys of what the sheet lacks and is to be withdrawn, or "all"."""
    accept: bool = False
    """Whether a `roster` is published at once. Otherwise it becomes the draft."""
    confirmed: bool = False
    """Whether the doubts have been checked."""


class Import(BaseModel):
    model_config = ConfigDict(extra="forbid", ser_json_bytes="base64", val_json_bytes="base64")

    kind: Importable
    content: bytes
    """The file, in base64."""
    instructions: Instructions = Instructions()
    apply: bool = False
    digest: str | None = None
    """That of a preview. It is then applied only if it would still do the same."""
    with_events: bool = False


class Lacking(BaseModel):
    key: str
    words: str


class Question(BaseModel):
    """A heading, code or name that the user may give a meaning."""

    part: Part
    text: str
    choices: dict[str, str]
    answer: str | None = None
    is_urgent: bool = False


class RowEvent(BaseModel):
    name: str
    data: dict[str, Any]
    row: int | None
    is_new: bool
    """False if the ward has this on record."""


class DrawnCell(BaseModel):
    """A cell, and what it was taken for. With no role, it was left out."""

    text: str
    role: Role | None = None


class DrawnRow(BaseModel):
    """A row of a drawing, with its number in the sheet."""

    number: int
    cells: list[DrawnCell]


class Drawing(BaseModel):
    """A grid as it was read; of a large one, a part."""

    dates: Literal["across", "down"]
    cells: Literal["codes", "names"]
    columns: list[str]
    rows: list[DrawnRow]
    more_rows: int = 0
    more_columns: int = 0
    blocks: dict[int, Repeat | None] = {}
    """The rows whose dates repeat earlier ones, and how each was read. Null is an open question."""


class Preview(BaseModel):
    is_compared: bool = False
    """Whether the ward was known."""
    is_readable: bool = False
    """False with a fault, or with a doubt so grave that no event is given until it is confirmed."""
    faults: list[str] = []
    doubts: list[str] = []
    """These hold the sheet back until they are confirmed."""
    notes: list[str] = []
    questions: list[Question] = []
    drawing: Drawing | None = None
    new_nurses: list[str] = []
    added: list[str] = []
    changed: list[str] = []
    withdrawn: list[str] = []
    unchanged: int = 0
    lacking: list[Lacking] = []
    """On record, but not in the sheet."""
    digest: str = ""
    """Of all of the above that would change the ward."""
    events: list[RowEvent] = []
    is_applied: bool = False
