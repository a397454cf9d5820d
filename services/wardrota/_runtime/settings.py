"""The operator's settings: `WARDROTA_*` variables, which flags override."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, get_args
from urllib.parse import urlsplit

from pydantic import Field, ValidationError, ValidationInfo, field_validator
from pydantic_settings import NoDecode, SettingsConfigDict

from .errors import UserError
from .mail_server import mail_server_at
from .sign_in_settings import SignInSettings

Role = Literal["intake", "planner", "audit", "notifier", "web"]
SHORTEST_RETENTION = 90
_SENDER = r"[A-Za-z0-9_+'-]+(\.[A-Za-z0-9_+'-]+)*@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*"
ALL_ROLES: frozenset[Role] = frozenset(get_args(Role))


def broker_urls(text: str) -> list[str]:
    """A comma within a URL, as in a password, does not end it."""
    return re.split(r"\s*,\s*(?=\w+://)", text.strip().rstrip(","))


class Settings(SignInSettings):
    model_config = SettingsConfigDict(env_prefix="WARDROTA_", env_ignore_empty=True)

    broker_url: str | None = None
    database_url: str = "sqlite:///wardrota.db"
    http_host: str = "127.0.0.1"
    http_port: int = Field(default=8000, ge=1, le=65535)
    roles: Annotated[frozenset[Role], NoDecode] = ALL_ROLES
    notify_file: Path | None = None
    mail_url: str | None = Field(default=None, repr=False)
    mail_from: str | None = Field(default=None, validate_default=True)
    public_url: str | None = None
    log_format: Literal["auto", "json", "text"] = "auto"
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    search_effort: float = Field(default=1.0, ge=0.01, le=10_000)
    search_seconds: float = Field(default=120.0, gt=0, le=3_600)
    search_megabytes: int = Field(default=2_048, ge=256, le=1_000_000)
    search_workers: int | None = Field(default=None, ge=1, le=256)
    retention_days: int | None = Field(default=None, ge=SHORTEST_RETENTION, le=36_500)
    url: str | None = None
    token: str | None = None

    @field_validator("roles", mode="before")
    @classmethod
    def _listed(cls, value: object) -> object:
        return [role.strip() for role in value.split(",")] if isinstance(value, str) else value

    @field_validator("broker_url")
    @classmethod
    def _amqp(cls, value: str | None) -> str | None:
        try:
            parts = map(urlsplit, broker_urls(value) if value else [])
            usable = all(
                one.scheme in ("amqp", "amqps") and one.port != 0 and "," not in (one.hostname or "") for one in parts
            )
        except ValueError:
            usable = False
        if not usable:
            raise ValueError(
                "must look like amqp://USER:PASSWORD@HOST:5672/, with special characters percent-encoded; "
                "several whole URLs take commas between them"
            )
        return value or None

    @field_validator("mail_url")
    @classmethod
    def _smtp(cls, value: str | None) -> str | None:
        if value:
            mail_server_at(value)
        return value or None

    @field_validator("mail_from")
    @classmethod
    def _sender(cls, value: str | None, info: ValidationInfo) -> str | None:
        if not value and info.data.get("mail_url"):
            raise ValueError("is required with WARDROTA_MAIL_URL: the address that notices come from")
        if value and not re.fullmatch(_SENDER, value):
            raise ValueError("must be a mail address, such as rota@example.org")
        return value or None

    @field_validator("public_url")
    @classmethod
    def _http(cls, value: str | None) -> str | None:
        if value and not re.fullmatch(r"https?://[^\s/?#@]+/?", value):
            raise ValueError("must look like https://rota.example.org, with no path")
        return value.rstrip("/") if value else None

    @property
    def service_url(self) -> str:
        return (self.url or f"http://127.0.0.1:{self.http_port}").rstrip("/")


def load_settings(**flags: Any) -> Settings:
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ")
        raise UserError(f"WARDROTA_{str(fault['loc'][0]).upper()} (or its flag): {cause}") from None
