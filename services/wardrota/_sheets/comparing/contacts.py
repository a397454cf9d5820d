"""The mail addresses and phone numbers in a staff list."""

import re

from wardrota_contracts import ContactChanged
from wardrota_domain import _

from ..meaning.job import Job
from ..meaning.lines import Line
from ..words import NOTHING


class Contacts:
    """Gathers them row by row. An empty cell changes nothing, since she may have entered hers herself."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._given: dict[tuple[str, str], tuple[str, int]] = {}

    def _is_usable(self, line: Line, nurse: str, field: str, text: str) -> bool:
        """A cell that is not does not hold back the nurse's terms."""
        findings = self._job.findings
        try:
            ContactChanged.model_validate({"ward": self._job.ward, "nurse": nurse, field: text})
        except ValueError:
            if field == "email":
                findings.note(_("the e-mail address is not read: it must be one, like ann@example.org"), line.number)
            else:
                findings.note(_("the phone number is not read: it must be one, like +44 20 7946 0000"), line.number)
            return False
        if field == "phone" and line.lines.sheet.table.is_workbook and re.fullmatch(r"[1-9]\d+", text):
            findings.note(_("the phone number may have lost its first 0 or + in Excel"), line.number)
        return True

    def read(self, line: Line, nurse: str) -> None:
        for field in ("email", "phone"):
            text = " ".join(line.written(field).split())
            if not text or NOTHING.get(text) or not self._is_usable(line, nurse, field, text):
                continue
            earlier, row = self._given.setdefault((nurse, field), (text, line.number))
            if earlier != text:
                self._job.findings.note(_("has another contact than row {row}, which counts", row=row), line.number)

    def compare(self) -> None:
        job = self._job
        for (nurse, field), (text, row) in self._given.items():
            before = getattr(job.record.contacts.get(nurse), field, None)
            if field == "email":
                words = _("{name}: e-mail {address}", name=job.name_of(nurse), address=text)
            else:
                words = _("{name}: phone {number}", name=job.name_of(nurse), number=text)
            event = ContactChanged.model_validate({"ward": job.ward, "nurse": nurse, field: text})
            job.compare(event, words, before, row, text == before)
