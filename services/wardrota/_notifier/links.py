"""Mails nurses the links to their pages."""

from collections.abc import Collection

from sqlalchemy import Connection, delete

from wardrota_domain import _, speaking

from .._runtime.clock import live_clock
from .._runtime.settings import load_settings
from .._store.database import take_turn
from .._store.tables import notices
from .._store.wards import WardStore
from .audiences import NURSE, mail_destination
from .naming import naming_of

HER_LINK = "link"
"""What such a notice is about, in place of a week."""


def can_send_mail() -> bool:
    return load_settings().mail_url is not None


def send_links(connection: Connection, ward: str, base_url: str, nurses: Collection[str] | None = None) -> list[str]:
    """Queues a mail for each of these nurses, or of all, who has an address and has not left. Returns those.

    The link itself is made as the mail is sent. The operator's public address counts before `base_url`.
    """
    store = WardStore(connection, ward)
    setup = store.settings()
    if not setup or not can_send_mail():
        return []
    present = {fact.key for fact in store.staff_from(setup.calendar.local_date(live_clock()))}
    reachable = {nurse for nurse, contact in store.contacts().items() if contact.email} & present
    chosen = sorted(reachable if nurses is None else reachable.intersection(nurses))
    naming = naming_of(connection, ward)
    with speaking(naming.language):
        title = naming.title(_("your own page"))
        text = _(
            "On your own page you see your shifts, enter wishes, swap shifts and report sick. "
            "Keep this link, and do not pass it on: whoever has it can act in your name."
        )
    take_turn(connection, "notices")
    for nurse in chosen:
        about = {"ward": ward, "week": HER_LINK, "audience": NURSE + nurse}
        connection.execute(delete(notices).filter_by(**about, held_until=0))
        content = {"destination": mail_destination(ward, nurse), "title": title, "text": text}
        waiting = {"base_url": str(base_url).rstrip("/"), "attempts": 0, "due_at": 0, "held_until": 0}
        connection.execute(notices.insert(), about | content | waiting)
    return chosen
