"""Open shifts: a gap is offered, and the first claim that is still legal gets it."""

from wardrota_contracts import Candidate, InvalidEvent, ShiftClaimed, ShiftOffered, ShiftOpened, ShiftTaken, all_roles
from wardrota_domain import Editor, NotAllowed, Opening, OpeningFact, Period, Stale, gap_of, joined, pin_of, with_seen

from .case import Case
from .edits import in_ids
from .publishing import carry_out


def _about(case: Case, opening: Opening) -> dict[str, object]:
    told = opening.model_dump(include={"date", "count", "revision"})
    shift = case.period_of(opening.date).scheme.today(opening.shift)
    return {"ward": case.store.ward, "opening": opening.id, "shift": shift, **told}


def _tell_taken(case: Case, opening: Opening, nurse: str | None) -> None:
    others = [Candidate(nurse=other) for other in opening.offered_to if other != nurse]
    count = opening.count - 1 if nurse else 0
    left = opening.model_copy(
        update={"count": count, "revision": opening.revision + 1, "offered_to": [one.nurse for one in others]}
    )
    case.keep(left)
    case.publish(ShiftTaken.model_validate(_about(case, left) | {"taken_by": nurse, "others": others}))


def withdraw(case: Case, opening: Opening) -> None:
    _tell_taken(case, opening, None)


def open_shift(case: Case, data: ShiftOpened) -> None:
    period, earlier = case.period_of(data.date), case.store.fact(OpeningFact, data.opening)
    if not data.count:
        if earlier and earlier.value.count:
            withdraw(case, earlier.value)
        return
    if not (code := case.cell_named("shift", period, data.shift)):
        raise InvalidEvent("data.shift: must be a shift")
    if earlier and (earlier.value.date, period.code_of(earlier.value.shift)) != (data.date, code):
        raise InvalidEvent("data.opening: this id already belongs to another shift")
    ward = case.load(period)
    if not ward.record(period).accepted:
        raise InvalidEvent(f"data.date: that {period.noun} has no accepted roster")
    if case.setup.calendar.begins(data.date, code) <= case.now:
        raise InvalidEvent("data.shift: it has begun")
    editor = Editor(ward, period, case.now, set(ward.nurses))
    fields = data.model_dump(include={"date", "grade", "count"})
    roles = all_roles(data.role, data.roles)
    fields |= {"role": data.role or next(iter(roles), None), "roles": roles}
    revision = earlier.value.revision + 1 if earlier else 1
    opening = Opening(id=data.opening, shift=period.word_for(code), offered_to=[], revision=revision, **fields)
    if not editor.cover.wants(gap_of(period, opening), editor.expected):
        raise InvalidEvent("data.shift: the accepted roster has no gap for it then")
    record = ward.record(period)
    case.store.save_record(record.model_copy(update={"openings": sorted({*record.openings, opening.id})}))
    candidates = editor.planning.candidates(gap_of(period, opening), editor.expected)
    case.keep(opening.model_copy(update={"offered_to": [one.nurse for one in candidates]}))
    offer = {"grade": data.grade, "role": opening.role, "roles": roles, "candidates": candidates}
    case.publish(ShiftOffered.model_validate(_about(case, opening) | offer))


def review_openings(case: Case, period: Period) -> None:
    """Withdraws those whose gaps have been filled in another way."""
    ward, still_open = case.load(period), []
    editor, record = Editor(ward, period, case.now, set()), ward.record(period)
    for fact in filter(None, (case.store.fact(OpeningFact, key) for key in record.openings)):
        if fact.value.count and editor.cover.wants(gap_of(period, fact.value), editor.base):
            still_open.append(fact.key)
        elif fact.value.count:
            withdraw(case, fact.value)
    case.store.save_record(record.model_copy(update={"openings": still_open}))


def claim_shift(case: Case, data: ShiftClaimed) -> None:
    if not (fact := case.store.fact(OpeningFact, data.opening)):
        raise InvalidEvent("data.opening: this ward has no such open shift")
    case.require_nurse("nurse", data.nurse)
    opening, period = fact.value, case.period_of(fact.value.date)
    if not opening.count:
        raise InvalidEvent("data.opening: it is no longer open")
    ward = case.load(period)
    editor = Editor(ward, period, case.now, {data.nurse})
    if bar := editor.bar_to_claim(data.nurse, opening):
        raise InvalidEvent(
            "data.opening: it is no longer needed" if bar.rule == "cover" else joined(" ", ["data.nurse:", in_ids(bar)])
        )
    edit = editor.claim_of(data.nurse, opening)
    try:
        carry_out(case, [editor.dictate([edit], case.stamp, editor.planning)], by=f"claim of {data.nurse}")
        case.store.save_record(with_seen(case.store.record(period.start), period, data.nurse, [edit.date]))
    except (NotAllowed, Stale):  # the shift is hers, and the repair that the roster needs anyway will have it
        case.store.save_facts([pin_of(ward, period, edit, case.stamp)])
        case.agenda.mark([(period.start, case.cause)])
    _tell_taken(case, opening, data.nurse)
