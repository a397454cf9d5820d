"""From what the identity provider says of a person to her name, her wards, and the nurse that she is."""

import re
from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection

from wardrota_contracts import ID_PATTERN

from ..._runtime.settings import Settings
from ..._runtime.sign_in_settings import WARD_BLANK, group_rules
from ..._store.sessions import Session
from ..._store.tokens import grant_of
from ..._store.wards import WardStore, configured_wards
from ..shared.access import her_ward

Claims = Mapping[str, Any]
_LONGEST_NAME = 100


def _values(claims: Claims, name: str | None) -> list[str]:
    """A claim may be one value or a list. A name such as `realm_access.roles` reaches into another claim."""
    if name is None:
        return []
    found: Any = claims
    for step in [name] if name in claims else name.split("."):
        found = found.get(step) if isinstance(found, Mapping) else None
    listed = found if isinstance(found, list) else [found]
    return [str(one) for one in listed if type(one) in (str, int)]


def lacks_a_claim(settings: Settings, claims: Claims) -> bool:
    wanted = settings.oidc_name_claim, settings.oidc_groups_claim, settings.oidc_nurse_claim
    return not all(_values(claims, name) for name in wanted if name)


def groups_in(settings: Settings, claims: Claims) -> list[str]:
    return _values(claims, settings.oidc_groups_claim)


def _wards_of(rules: str | None, groups: list[str]) -> list[str] | None:
    """None: all wards."""
    wards = []
    for rule in group_rules(rules):
        if WARD_BLANK in rule.group:
            before, after = map(re.escape, rule.group.split(WARD_BLANK))
            matches = (re.fullmatch(f"{before}(.+){after}", group) for group in groups)
            wards += [match[1] for match in matches if match and re.fullmatch(ID_PATTERN, match[1])]
        elif rule.group in groups:
            if rule.wards is None:
                return None
            wards += rule.wards
    return wards


def _one_line(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def _name(settings: Settings, claims: Claims) -> str:
    sources = settings.oidc_name_claim, "preferred_username", "email", "sub"
    names = (_one_line(value) for source in sources for value in _values(claims, source))
    return next(filter(None, names), "?")[:_LONGEST_NAME]


def mail_address_in(settings: Settings, claims: Claims) -> str | None:
    """The one by which she is looked for among the nurses, if that is how they are found."""
    if settings.oidc_nurse_by != "email":
        return None
    if settings.oidc_nurse_claim == "email" and claims.get("email_verified") in (False, "false"):
        return None
    return next(iter(_values(claims, settings.oidc_nurse_claim)), None)


def _candidates(store: WardStore, settings: Settings, claims: Claims) -> set[str]:
    if settings.oidc_nurse_by == "id":
        return set(_values(claims, settings.oidc_nurse_claim))
    if not (address := mail_address_in(settings, claims)):
        return set()
    return {nurse for nurse, contact in store.contacts().items() if (contact.email or "").lower() == address.lower()}


def _nurses(connection: Connection, settings: Settings, claims: Claims) -> dict[str, str]:
    """Where two nurses of a ward fit, as with a shared mailbox, she is neither."""
    nurses = {}
    for setup in configured_wards(connection) if settings.oidc_nurse_claim else ():
        candidates = _candidates(WardStore(connection, setup.ward), settings, claims)
        present = [nurse for nurse in candidates if her_ward(connection, setup.ward, nurse)]
        if len(present) == 1:
            nurses[setup.ward] = present[0]
    return nurses


def session_from(connection: Connection, settings: Settings, claims: Claims) -> Session:
    groups = groups_in(settings, claims)
    grant = grant_of(
        _name(settings, claims),
        reads=_wards_of(settings.oidc_read_groups, groups),
        manages=_wards_of(settings.oidc_manage_groups, groups),
    )
    return Session(grant, _nurses(connection, settings, claims), _one_line(str(claims["sub"])))
