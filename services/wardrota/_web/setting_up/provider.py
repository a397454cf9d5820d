"""Talks to the identity provider: OpenID Connect's authorization code flow, with PKCE. Calls block."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote_plus

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.base_client import BaseApp, FrameworkIntegration, OAuth2Mixin, OpenIDMixin
from authlib.integrations.requests_client import OAuth2Session
from joserfc.errors import JoseError

from ..._runtime.settings import Settings
from ..._runtime.sign_in_settings import is_safe_address
from ..._telemetry.logs import log
from .attempt import CALLBACK, Attempt, ProviderAway, SignInRefused
from .claims import Claims, lacks_a_claim

_TIMEOUT_SECONDS = 5
_ENDPOINTS = "authorization_endpoint", "token_endpoint", "jwks_uri"
_PUBLIC_KEY_SIGNATURES = [f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)] + ["EdDSA"]


class _Client(OAuth2Mixin, OpenIDMixin, BaseApp):  # type: ignore[misc]
    client_cls = OAuth2Session


def _discover(client: _Client, issuer: str) -> dict[str, Any]:
    metadata: dict[str, Any] = client.load_server_metadata()
    if str(metadata.get("issuer")).rstrip("/") != issuer.rstrip("/"):
        raise ProviderAway(f"it calls itself {metadata.get('issuer')}, which is not WARDROTA_OIDC_ISSUER")
    for name in _ENDPOINTS:
        if not is_safe_address(str(metadata.get(name))):
            raise ProviderAway(f"its {name} is missing, or is not https")
    metadata["id_token_signing_alg_values_supported"] = _PUBLIC_KEY_SIGNATURES  # a provider may list "none"
    return metadata


def _give_secret(client: _Client, secret: str, metadata: dict[str, Any]) -> None:
    if "client_secret_basic" in metadata.get("token_endpoint_auth_methods_supported", ["client_secret_basic"]):
        client.client_secret = quote_plus(secret)  # RFC 6749, 2.3.1, which Authlib leaves to its caller
    else:
        client.client_secret = secret
        client.client_kwargs["token_endpoint_auth_method"] = "client_secret_post"


@contextmanager
def _talking(settings: Settings) -> Iterator[_Client]:
    """Nothing is kept between sign-ins, so new keys count at once, and nobody is sent to a provider that is away."""
    issuer = settings.oidc_issuer or ""
    client = _Client(
        FrameworkIntegration("provider"),
        client_id=settings.oidc_client_id,
        server_metadata_url=f"{issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": settings.oidc_scopes,
            "redirect_uri": f"{settings.public_url}{CALLBACK}",
            "code_challenge_method": "S256",
            "default_timeout": _TIMEOUT_SECONDS,
        },
    )
    try:
        metadata = _discover(client, issuer)
        if settings.oidc_client_secret:
            _give_secret(client, settings.oidc_client_secret, metadata)
        yield client
    except (AuthlibBaseError, JoseError) as error:
        raise SignInRefused(str(error)) from None
    except (requests.RequestException, ValueError, LookupError, TypeError) as error:  # also JSON of another shape
        raise ProviderAway(f"{type(error).__name__}: {error}") from None


def sign_in_address(settings: Settings, attempt: Attempt, asks_again: bool) -> str:
    """With `asks_again`, the provider asks who it is even if it remembers somebody in this browser."""
    prompt = {"prompt": "login"} if asks_again else {}
    with _talking(settings) as client:
        made = client.create_authorization_url(
            state=attempt.state, nonce=attempt.nonce, code_verifier=attempt.code_verifier, **prompt
        )
    return str(made["url"])


def _user_info(client: _Client, token: dict[str, Any], subject: str) -> Claims:
    """Some providers give groups only here. If it fails, she has just the rights that her ID token gives."""
    if not is_safe_address(str(client.server_metadata.get("userinfo_endpoint"))):
        return {}
    try:
        info = client.userinfo(token=token)
    except (requests.RequestException, AuthlibBaseError, ValueError, TypeError) as error:
        log.warning("the identity provider's UserInfo could not be read", cause=type(error).__name__)
        return {}
    return dict(info) if info.get("sub") == subject else {}


def verified_claims(settings: Settings, attempt: Attempt, code: str) -> Claims:
    with _talking(settings) as client:
        token = client.fetch_access_token(code=code, code_verifier=attempt.code_verifier)
        expected = {
            "iss": {"essential": True, "value": client.server_metadata["issuer"]},
            "aud": {"essential": True, "value": settings.oidc_client_id},
            "sub": {"essential": True},
        }
        claims = client.parse_id_token(token, attempt.nonce, expected)
        if claims is None:
            raise SignInRefused("the provider sent no ID token")
        more = _user_info(client, token, claims["sub"]) if lacks_a_claim(settings, claims) else {}
    return {**more, **claims}
