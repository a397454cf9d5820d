"""The operator's settings for signing in."""

from pydantic_settings import BaseSettings


class SignInSettings(BaseSettings):
    """A part of `Settings`, which gives each name its prefix."""
