"""The operator's settings for signing in."""

import re
from typing import Literal, NamedTuple
from urllib.parse import urlsplit

from pydantic import Field, ValidationInfo, field_validator
from pydantic_settings import BaseSettings

from wardrota_contracts import ID_PATTERN

WARD_BLANK = "{ward}"


class GroupRule(NamedTuple):
    """Says which wards the members of a group at the identity provider may open."""

    group: str
    wards: list[str] | None
    """None: all wards. Empty if the group's name has `WARD_BLANK`, and so names the ward itself."""


def _group_rule(text: str) -> GroupRule:
    if text.count(WARD_BLANK) == 1 and not re.search(r"[{}*]|[:,]\s", text.replace(WARD_BLANK, "")):
        return GroupRule(text, [])
    group, _, listed = (part.strip() for part in text.rpartition(":"))
    wards = [ward.strip() for ward in listed.split(",")]
    if group and not re.search(r"[{}]|:\s", group):
        if listed == "*":
            return GroupRule(group, None)
        if all(re.fullmatch(ID_PATTERN, ward) for ward in wards):
            return GroupRule(group, wards)
    raise ValueError(
        f"{text!r} must look like 'rota-{WARD_BLANK}-manage', 'matrons: 7a, 7b' or, for all wards, 'directors: *'; "
        "several take semicolons between them"
    )


def group_rules(text: str | None) -> list[GroupRule]:
    return [_group_rule(part.strip()) for part in re.split(r"[;\n]", text or "") if part.strip()]


def is_safe_address(url: str) -> bool:
    """Whether nobody on the network can read or change what is sent there."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    if parts.scheme == "http":
        return parts.hostname in ("127.0.0.1", "localhost", "::1")
    return parts.scheme == "https" and bool(parts.hostname)


class SignInSettings(BaseSettings):
    """A part of `Settings`, which gives each name its prefix."""

    session_hours: float = Field(default=14.0, ge=0.1, le=24 * 90)
    oidc_issuer: str | None = None
    oidc_client_id: str | None = None
    oidc_client_secret: str | None = Field(default=None, repr=False)
    oidc_scopes: str = "openid profile email"
    oidc_name_claim: str = "name"
    oidc_groups_claim: str = "groups"
    oidc_manage_groups: str | None = None
    oidc_read_groups: str | None = None
    oidc_nurse_claim: str | None = None
    oidc_nurse_by: Literal["id", "email"] = "id"

    @field_validator("oidc_issuer")
    @classmethod
    def _issuer(cls, value: str | None) -> str | None:
        if value and (not is_safe_address(value) or re.search(r"[\s?#@]|/\.well-known/", value)):
            raise ValueError(
                "must look like https://login.example.org/realms/staff, without /.well-known/…; "
                "http:// is for this machine only"
            )
        return value or None

    @field_validator("oidc_client_id", "public_url", check_fields=False)
    @classmethod
    def _needed_by_the_provider(cls, value: str | None, info: ValidationInfo) -> str | None:
        if not value and info.data.get("oidc_issuer"):
            raise ValueError("is required with WARDROTA_OIDC_ISSUER")
        return value

    @field_validator("oidc_scopes")
    @classmethod
    def _with_openid(cls, value: str) -> str:
        if "openid" not in value.split():
            raise ValueError("must include openid, and have spaces between the scopes")
        return value

    @field_validator("oidc_manage_groups", "oidc_read_groups")
    @classmethod
    def _rules(cls, value: str | None) -> str | None:
        group_rules(value)
        return value
