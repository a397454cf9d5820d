"""Makes the files that compose.yaml needs, in the current folder. It keeps the passwords that .env already has."""

import base64
import hashlib
import json
import secrets
from pathlib import Path

NOTHING = "^$"
SERVICE = r"^(wardrota\..*|amq[._].*)$"
# Binding a queue is a write to it. amq.default is left out, because it would reach every queue.
OWN_QUEUES = r"^(subscriber\..*|amq\.gen-.*|amq_.*)$"
PERMISSIONS = {
    "wardrota": {"configure": SERVICE, "write": SERVICE, "read": SERVICE},
    "producer": {"configure": NOTHING, "write": r"^wardrota\.staffing$", "read": NOTHING},
    "subscriber": {"configure": OWN_QUEUES, "write": OWN_QUEUES, "read": rf"{OWN_QUEUES}|^wardrota\.rosters$"},
}


def password_hash(password: str) -> str:
    salt = secrets.token_bytes(4)
    return base64.b64encode(salt + hashlib.sha256(salt + password.encode()).digest()).decode()


def main() -> None:
    env = Path(".env")
    env.touch(mode=0o600)
    kept = dict(line.split("=", 1) for line in env.read_text().splitlines() if "=" in line)
    passwords = {f"{name.upper()}_PASSWORD": secrets.token_hex(24) for name in (*PERMISSIONS, "postgres")} | kept
    env.write_text("".join(f"{name}={password}\n" for name, password in passwords.items()))
    definitions = {
        "vhosts": [{"name": "/"}],
        "users": [
            {
                "name": name,
                "password_hash": password_hash(passwords[f"{name.upper()}_PASSWORD"]),
                "hashing_algorithm": "rabbit_password_hashing_sha256",
                "tags": [],
            }
            for name in PERMISSIONS
        ],
        "permissions": [{"user": name, "vhost": "/", **rights} for name, rights in PERMISSIONS.items()],
    }
    Path("definitions.json").write_text(json.dumps(definitions, indent=2))
    Path("notify.toml").touch()
    print("Wrote .env and definitions.json. The passwords of the broker's users producer and subscriber are in .env.")


if __name__ == "__main__":
    main()
