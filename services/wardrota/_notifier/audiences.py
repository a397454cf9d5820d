"""Whom a notice is for: the manager, the bank, or one nurse."""

import hashlib

MANAGER, BANK, NURSE = "manager", "bank", "nurse:"
BY_MAIL = "mail:"


def nurse_of(audience: str) -> str | None:
    return audience.removeprefix(NURSE) if audience.startswith(NURSE) else None


def mail_destination(ward: str, nurse: str) -> str:
    """Stands for whatever mail address she has when the notice is sent."""
    return BY_MAIL + hashlib.sha256(f"{ward}/{nurse}".encode()).hexdigest()[:24]
