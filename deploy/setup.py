"""Makes the files that compose.yaml needs, in the current folder. It keeps all that .env already has."""

import argparse
import base64
import hashlib
import json
import re
import secrets
import stat
import sys
from pathlib import Path

ENV = Path(".env")
PRIVATE = Path("private")
DEFINITIONS = PRIVATE / "definitions.json"
NOTIFY_FILE = PRIVATE / "notify.toml"
METRICS_TOKEN = PRIVATE / "metrics.token"
CERTIFICATES = PRIVATE / "tls"

FIRST_USERS = ("wardrota", "producer", "subscriber")
NOTHING = "^$"
SERVICE = r"^(wardrota\..*|amq[._].*)$"

_SETTING = re.compile(r"\s*(?:export\s+)?(\w+)\s*=\s*(.*)")
_QUOTED = re.compile(r"""(['"])(.*?)\1""")
_SYSTEM_NAME = r"[a-z0-9]+(-[a-z0-9]+)*"
_PUBLIC_URL = re.compile(r"https://[A-Za-z0-9.-]+(?::(?P<port>[1-9][0-9]{0,4}))?/?")


class Refusal(Exception):
    """Something that the operator must put right."""


def read_settings(text: str) -> dict[str, str]:
    """Values lose their quotes and comments, as they do in Compose."""
    settings = {}
    for line in text.splitlines():
        if found := _SETTING.fullmatch(line):
            name, value = found.groups()
            quoted = _QUOTED.match(value)
            settings[name] = quoted[2] if quoted else value.partition(" #")[0].strip()
    return settings


def with_settings(text: str, changes: dict[str, str]) -> str:
    """Every other line stays as it is."""
    lines = [line for line in text.splitlines() if not read_settings(line).keys() & changes.keys()]
    lines += [f"{name}={value}" for name, value in changes.items()]
    return "".join(f"{line}\n" for line in lines)


def password_name(user: str) -> str:
    return f"{user.upper().replace('-', '_')}_PASSWORD"


def added_users(settings: dict[str, str]) -> list[str]:
    """Such a user exists for as long as .env has its password."""
    found = (re.fullmatch(r"((?:PRODUCER|SUBSCRIBER)(?:_[A-Z0-9]+)+)_PASSWORD", name) for name in settings)
    return [one[1].lower().replace("_", "-") for one in found if one]


def rights_of(user: str) -> dict[str, str]:
    if user == "wardrota":
        return {"configure": SERVICE, "write": SERVICE, "read": SERVICE}
    if user.startswith("producer"):
        return {"configure": NOTHING, "write": r"^wardrota\.staffing$", "read": NOTHING}
    # Binding a queue is a write to it. amq.default is left out, because it would reach every queue.
    own = rf"{user}\..*"
    if user == "subscriber":
        own += r"|amq\.gen-.*|amq_.*"  # generated names say nothing of their owner, so only one subscriber gets them
    return {"configure": f"^({own})$", "write": f"^({own})$", "read": rf"^({own}|wardrota\.rosters)$"}


def password_hash(password: str) -> str:
    salt = secrets.token_bytes(4)
    return base64.b64encode(salt + hashlib.sha256(salt + password.encode()).digest()).decode()


def definitions_of(users: list[str], settings: dict[str, str]) -> dict[str, object]:
    return {
        "vhosts": [{"name": "/"}],
        "users": [
            {
                "name": user,
                "password_hash": password_hash(settings[password_name(user)]),
                "hashing_algorithm": "rabbit_password_hashing_sha256",
                "tags": [],
            }
            for user in users
        ],
        "permissions": [{"user": user, "vhost": "/", **rights_of(user)} for user in users],
    }


def make_private_folder() -> None:
    """Other users of the host cannot enter it. A container is given single files from it, which anyone there may read.

    That needs no root, and holds whichever users of the host the containers' users are mapped to.
    """
    PRIVATE.mkdir(mode=0o700, exist_ok=True)
    PRIVATE.chmod(0o700)
    CERTIFICATES.mkdir(exist_ok=True)
    for path in (NOTIFY_FILE, DEFINITIONS):
        released = Path(path.name)  # where earlier releases kept it
        if released.is_symlink() or (released.exists() and path.exists()):
            raise Refusal(f"{released} is no longer read: put what it holds in {path}, and delete it")
        if released.exists():
            released.rename(path)
    for path in (NOTIFY_FILE, DEFINITIONS, METRICS_TOKEN):
        path.touch()
    for path in (NOTIFY_FILE, DEFINITIONS, METRICS_TOKEN, CERTIFICATES, *CERTIFICATES.iterdir()):
        if path.is_symlink():  # a change of its mode would open a file outside this folder
            raise Refusal(f"{path} is a link: put a copy in its place")
        path.chmod(0o755 if path.is_dir() else 0o644)


def open_mounted_files() -> None:
    """They hold no secret, and a checkout under a strict umask would keep the containers from reading them."""
    for path in map(Path, ("Caddyfile", "prometheus.yml", "rabbitmq.conf")):
        if path.exists() and not path.stat().st_mode & stat.S_IROTH:
            path.chmod(0o644)


def profiles_in(settings: dict[str, str]) -> list[str]:
    return settings.get("COMPOSE_PROFILES", "").replace(",", " ").split()


def settings_for_caddy(settings: dict[str, str]) -> dict[str, str]:
    """Checks now what would otherwise only keep Caddy's container from starting."""
    address = _PUBLIC_URL.fullmatch(settings.get("WARDROTA_PUBLIC_URL", ""))
    if not address or int(address["port"] or 443) > 65_535:
        raise Refusal("for TLS, --public-url (WARDROTA_PUBLIC_URL) must look like https://rota.example.org")
    source = settings.get("CADDY_CERTIFICATE")
    if source not in ("own", "internal", "public"):
        raise Refusal("for TLS, --tls (CADDY_CERTIFICATE) must be own, internal or public")
    for path in (CERTIFICATES / "certificate.pem", CERTIFICATES / "key.pem"):
        if source == "own" and not path.is_file():
            raise Refusal(f"a certificate of your own needs the file {path}")
    return {"CADDY_HTTPS_PORT": address["port"] or "443"}


def asked_for(arguments: argparse.Namespace, settings: dict[str, str]) -> dict[str, str]:
    changes = {}
    if arguments.public_url:
        changes["WARDROTA_PUBLIC_URL"] = arguments.public_url
    if arguments.tls:
        changes["CADDY_CERTIFICATE"] = arguments.tls
        changes["COMPOSE_PROFILES"] = ",".join(dict.fromkeys([*profiles_in(settings), "tls"]))
    if "tls" in profiles_in(settings | changes):
        changes |= settings_for_caddy(settings | changes)
    users = [*FIRST_USERS, "postgres", *added_users(settings)]
    users += [f"producer-{name}" for name in arguments.producer]
    users += [f"subscriber-{name}" for name in arguments.subscriber]
    for name in map(password_name, users):
        if not settings.get(name):
            changes[name] = secrets.token_hex(24)
    return {name: value for name, value in changes.items() if value != settings.get(name)}


def write_env(text: str) -> None:
    """In one step, so that a full disk cannot lose the passwords."""
    draft = PRIVATE / "env.new"
    draft.write_text(text, encoding="utf-8")
    draft.chmod(0o600)
    draft.replace(ENV.resolve())


def warn_of_unused(settings: dict[str, str]) -> None:
    passed_on = re.findall(r"\w+", Path(__file__).with_name("compose.yaml").read_text(encoding="utf-8"))
    for name in settings:
        if name.startswith(("WARDROTA_", "OTEL_")) and name not in passed_on:
            print(f"Warning: {name} in .env does nothing, because compose.yaml has no such setting.", file=sys.stderr)


def set_up(arguments: argparse.Namespace) -> None:
    make_private_folder()
    open_mounted_files()
    text = ENV.read_text(encoding="utf-8") if ENV.exists() else ""
    text = with_settings(text, asked_for(arguments, read_settings(text)))
    write_env(text)
    settings = read_settings(text)
    users = [*FIRST_USERS, *added_users(settings)]
    # In place, because a running container would go on seeing a file that had been replaced.
    DEFINITIONS.write_text(json.dumps(definitions_of(users, settings), indent=2))
    warn_of_unused(settings)
    print(f"Wrote {ENV} and {PRIVATE}/. The broker's users for other systems, and their passwords in {ENV}:")
    for user in users[1:]:
        may = "publishes events" if user.startswith("producer") else f"reads through queues named {user}.*"
        print(f"  {user} ({password_name(user)}) {may}")


def system_name(text: str) -> str:
    if not re.fullmatch(_SYSTEM_NAME, text) or len(text) > 40:
        raise argparse.ArgumentTypeError("must be up to 40 small letters, digits and hyphens, such as bank-office")
    return text


def public_url(text: str) -> str:
    if not _PUBLIC_URL.fullmatch(text):
        raise argparse.ArgumentTypeError("must look like https://rota.example.org, with no path")
    return text.rstrip("/")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for kind in ("producer", "subscriber"):
        explanation = f"add the broker's user {kind}-NAME"
        parser.add_argument(
            f"--{kind}", metavar="NAME", type=system_name, action="append", default=[], help=explanation
        )
    parser.add_argument(
        "--public-url", metavar="URL", type=public_url, help="the address at which people reach Wardrota"
    )
    parser.add_argument("--tls", choices=["own", "internal", "public"], help="run Caddy, with a certificate from there")
    try:
        set_up(parser.parse_args())
    except Refusal as refusal:
        sys.exit(f"setup.py: {refusal}")
    except OSError as error:
        sys.exit(f"setup.py: {error.filename or 'cannot write'}: {error.strerror}")
    except UnicodeError:
        sys.exit(f"setup.py: {ENV} must be saved as UTF-8")


if __name__ == "__main__":
    main()
