"""Links to a nurse's page that were sent to her. Each is made as it is sent, and ends none that she already has."""

import time

from sqlalchemy import Connection, delete, update

from wardrota_domain import ContactFact

from .tables import sent_links, session_nurses
from .tokens import address_hash, calendar_token_of, hash_of, new_token, page_name

NOTICE_LINK_DAYS = 60


def issue_sent_link(connection: Connection, ward: str, nurse: str, address: str | None, is_lasting: bool) -> str:
    """`address` is the mail address that it goes to, or None for one from the operator's file."""
    token, now = new_token(), time.time()
    row = {
        "hash": hash_of(token),
        "calendar_hash": hash_of(calendar_token_of(token)),
        "name": page_name(ward, nurse),
        "ward": ward,
        "nurse": nurse,
        "address_hash": address_hash(address) if address else None,
        "created_at": now,
        "expires_at": None if is_lasting else now + NOTICE_LINK_DAYS * 86_400,
    }
    connection.execute(sent_links.insert(), row)
    return token


def withdraw_sent_link(connection: Connection, token: str) -> None:
    connection.execute(delete(sent_links).filter_by(hash=hash_of(token)))


def end_links_to_old_address(connection: Connection, ward: str, contact: ContactFact) -> None:
    """An address that is corrected may have been a stranger's. If she changes it herself, her page stays open."""
    if "email" not in contact.by_field:
        return
    name, new_hash = page_name(ward, contact.id), address_hash(contact.email or "")
    her_rows = {
        sent_links: sent_links.c.name == name,
        session_nurses: (session_nurses.c.ward == ward) & (session_nurses.c.nurse == contact.id),
    }
    for table, is_hers in her_rows.items():
        by_another = is_hers, table.c.address_hash != new_hash
        if contact.by_field["email"].stamp.source == name:
            connection.execute(update(table).where(*by_another).values(address_hash=new_hash))
        else:
            connection.execute(delete(table).where(*by_another))
