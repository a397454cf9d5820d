"""The page on which a manager sets the ward's rules, or one nurse's."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple
from urllib.parse import urlencode

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import RedirectResponse

from wardrota_contracts import DAY_OFF, Rules
from wardrota_domain import (
    EDITION,
    N_,
    Entry,
    Nurse,
    Setup,
    _,
    describe_presets,
    entries_in_force,
    entries_of,
    model_of,
    week_start,
)

from ..._runtime.clock import live_clock
from ..._store.wards import WardStore
from ..shared.access import Backend, Served, SignedForm, Visiting, Visitor, managed, text_fields
from ..shared.pages import page
from ..shared.sending import Fields, NotTaken, Told, send
from . import staff_form
from .calendar_names import calendar_names
from .clashes import form_context, status_of
from .merging import SAVING, Merged, merge
from .rule_rows import LAYOUT, RuleRow, fields_in, new_rows, own_entries, row_of, rows_in, written
from .setup import has_past_rosters, staff_of

router = APIRouter(prefix="/wards/{ward}", include_in_schema=False)
_EMPHASES: dict[str, dict[str, Any]] = {
    "wish_costs": {N_("Less"): [1, 1, 2, 3], N_("As usual"): [1, 2, 3, 4], N_("More"): [2, 4, 6, 8]},
    "fairness_weight": {N_("Less"): 1, N_("As usual"): 2, N_("More"): 6},
}
"""Fields of the policy, with the value for each choice."""
_AS_SET = N_("As it was set")
_ALLOWS = {"": None, "yes": True, "no": False}


class Holder(NamedTuple):
    """Whose rules the page shows: the ward's, or else those of `nurse`."""

    setup: Setup
    nurse: Nurse | None
    names: dict[str, str]
    today: date
    has_past: bool

    @property
    def rules(self) -> Rules:
        if self.nurse:
            return staff_form.terms_today(self.nurse, self.setup, self.today).rules
        return self.setup.latest.rules

    @property
    def in_force(self) -> list[Entry]:
        """Her own come last."""
        hers = self.rules if self.nurse else Rules()
        return entries_in_force(self.setup.latest.rules, hers, self.setup.calendar.own, EDITION)

    @property
    def inherited(self) -> list[Entry]:
        entries = self.in_force
        return entries[: len(entries) - len(entries_of(self.rules))]


def _holder(backend: Backend, visitor: Visitor, ward: str, key: str) -> Holder:
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup = managed(store, visitor)
        if not setup.latest.shifts:
            raise HTTPException(404, _("A ward by grade has its rules under Settings."))
        staff = {key: nurse for key, nurse in staff_of(store).items() if nurse.all_terms(in_hours=True)}
        if key and key not in staff:
            raise HTTPException(404, _("This ward has no such nurse."))
        names, today = store.names(), setup.calendar.local_date(live_clock())
        has_past = has_past_rosters(store, today)
    by_name = dict(sorted(((key, names.get(key, key)) for key in staff), key=lambda one: one[1].casefold()))
    return Holder(setup, staff.get(key), by_name, today, has_past)


def _rows(holder: Holder) -> Iterator[RuleRow]:
    yield from (row_of(entry, "own") for entry in entries_of(holder.rules))
    for at, entry in enumerate(holder.inherited):
        row = row_of(entry, "inherited")
        row.fields["inherited"] = str(at)
        yield row
    first_day = week_start(holder.today, holder.setup.latest.week_starts_on)
    yield from new_rows(holder.in_force, holder.nurse is not None, first_day)


def _fields(holder: Holder) -> dict[str, str]:
    rules, settings = holder.rules, holder.setup.latest
    since = max(holder.today, settings.rules_from or date.min) if holder.has_past else settings.rules_from
    fields = {
        "preset": rules.preset or ("" if holder.nurse else "eu"),
        "allows": next(text for text, value in _ALLOWS.items() if value is rules.allow_heavy_strain),
        "since": "" if holder.nurse else str(since or ""),
    }
    for name, choices in _EMPHASES.items():
        set_now = getattr(settings.policy, name)
        fields[name] = next((words for words, value in choices.items() if value == set_now), _AS_SET)
    return defaultdict(str, fields)


def _stored(holder: Holder) -> dict[str, str]:
    return _fields(holder) | fields_in(_rows(holder))


def _page(visitor: Visitor, holder: Holder, merged: Merged | None = None, **context: Any) -> Response:
    setup, scheme = holder.setup, holder.setup.calendar.own
    shifts = [(word, scheme.say(word)) for word in (*scheme.groups, *scheme.shifts)]
    cells = [(word, scheme.say_one(word)) for word in (*scheme.shifts, *scheme.groups, DAY_OFF)]
    colleagues = [(key, name) for key, name in holder.names.items() if not holder.nurse or key != holder.nurse.id]
    was, sent = _fields(holder), merged.fields if merged else None
    emphases = {name: dict.fromkeys([*choices, was[name]]) for name, choices in _EMPHASES.items()}
    context |= form_context(_stored(holder), merged) | calendar_names()
    return page(
        "rules",
        status_of(merged),
        visitor=visitor,
        settings=setup,
        holder=holder,
        was=sent or was,
        rows=list(enumerate(rows_in(sent) if sent else _rows(holder))),
        choices={"shift": shifts, "cell": cells, "nurse": colleagues},
        emphases={name: [(words, _(words)) for words in choices] for name, choices in emphases.items()},
        presets=describe_presets(scheme),
        warnings=model_of(setup.calendar.holding(max(holder.today, setup.calendar.own_from))).warnings(setup),
        **context,
    )


def _with_changes(terms: Told, rules: dict[str, Any], changed: set[str]) -> Told:
    """Her later terms may have other rules, of which only those that were changed here are replaced."""
    kept = {name: value for name, value in terms.data["rules"].items() if name not in changed}
    return Told(terms.name, terms.data | {"rules": kept | {name: rules[name] for name in changed & rules.keys()}})


def _events(holder: Holder, form: Fields) -> list[Told]:
    rules = written(own_entries(rows_in(form), holder.inherited))
    rules |= {"preset": form["preset"] or None, "allow_heavy_strain": _ALLOWS.get(form["allows"])}
    if holder.nurse:
        terms = staff_form.terms_today(holder.nurse, holder.setup, holder.today)
        fields = defaultdict(str, staff_form.fields_of(holder.nurse, terms) | {"valid_from": form["since"]})
        events = staff_form.events_for(
            fields, holder.setup, holder.nurse.id, holder.nurse, holder.today, holder.has_past
        )
        before = written(entries_of(terms.rules)) | terms.rules.model_dump(include={"preset", "allow_heavy_strain"})
        changed = {name for name in {*before, *rules} if before.get(name) != rules.get(name)}
        return [_with_changes(event, rules, changed) for event in events]
    settings = holder.setup.latest.model_dump(mode="json", exclude_defaults=True)
    policy = {name: choices[form[name]] for name, choices in _EMPHASES.items() if form[name] in choices}
    changes = {"rules": rules, "rules_from": form["since"] or None, "policy": settings.get("policy", {}) | policy}
    return [Told("ward.configured", settings | changes)]


@router.get("/rules")
def rules_page(backend: Served, visitor: Visiting, ward: str, nurse: str = "", done: str = "") -> Response:
    return _page(visitor, _holder(backend, visitor, ward, nurse), done=_("The rules are saved.") if done else None)


@router.post("/rules")
def save_rules(backend: Served, visitor: Visiting, ward: str, form: SignedForm) -> Response:
    sent, faults = text_fields(form), []
    with SAVING:
        holder = _holder(backend, visitor, ward, sent["nurse"])
        merged = merge(sent, _stored(holder), LAYOUT)
        try:
            if not merged.clashes:
                send(backend, ward, visitor.source, _events(holder, merged.fields), holder.names)
                query = urlencode({"nurse": sent["nurse"], "done": "rules"})
                return RedirectResponse(f"/wards/{ward}/rules?{query}", 303)
        except NotTaken as error:
            faults.append(str(error))
    return _page(visitor, holder, merged, faults=faults)
