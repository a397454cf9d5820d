"""Changes to an absence or a bank booking, made against what the page showed."""

from collections.abc import Mapping
from typing import Any

from wardrota_domain import N_, AbsenceFact, BookingFact, _

from ..._store.wards import WardStore
from ..shared.sending import Fields, NotTaken, Told, number

_LABELS = {"last_day": N_("Last day"), "hours": N_("Hours"), "name": N_("Name"), "agency": N_("Agency")}


def _merged(form: Fields, stored: Mapping[str, str]) -> dict[str, str]:
    """What is stored, with the fields that she changed. For each field, the form's "was/…" holds what she saw."""
    merged = dict(stored)
    for name, theirs in stored.items():
        seen, hers = form[f"was/{name}"], form[name]
        if hers == seen:
            continue
        if theirs not in (seen, hers):
            raise NotTaken(
                _(
                    "somebody has changed “{field}” to “{theirs}” meanwhile, and you entered “{yours}”. "
                    "To keep yours, enter it again.",
                    field=_(_LABELS[name]),
                    theirs=theirs,
                    yours=hers,
                )
            )
        merged[name] = hers
    return merged


def amended_absence(store: WardStore, form: Fields) -> Told:
    fact = store.fact(AbsenceFact, form["absence"])
    if not fact or not (absence := fact.latest.value):
        raise NotTaken(_("somebody has removed that absence meanwhile."))
    stored = {
        "last_day": str(absence.last_day or ""),
        "hours": "" if absence.hours is None else f"{absence.hours:g}",
        "until_noon": "on" if absence.until_noon else "",  # with two values only, it cannot clash
    }
    merged = _merged(form, stored)
    data: dict[str, Any] = {
        "absence": fact.id,
        "nurse": absence.nurse,
        "first_day": absence.first_day,
        "last_day": merged["last_day"] or None,
        "from_noon": absence.from_noon,
        "until_noon": bool(merged["until_noon"]),
        "keeps_night_before": absence.keeps_night_before,
    }
    if absence.kind == "sickness":
        return Told("sickness.reported", data)
    if merged["hours"]:
        data["hours"] = number(merged["hours"])
    return Told("leave.booked", data | {"kind": absence.kind})


def named_booking(store: WardStore, form: Fields) -> Told:
    fact = store.fact(BookingFact, form["booking"])
    if not fact or not fact.value.count:
        raise NotTaken(_("somebody has cancelled that booking meanwhile."))
    booking = fact.value
    merged = _merged(form, {"name": booking.name or "", "agency": booking.agency or ""})
    return Told("bank.booked", booking.model_dump(mode="json") | {name: text or None for name, text in merged.items()})
