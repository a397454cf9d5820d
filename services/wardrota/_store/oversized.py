"""A message past the limit is only ever rejected, so it need not be held whole while it waits for that."""

import hashlib

from wardrota_contracts import MAX_BYTES


class Beginning(bytes):
    """Enough of a message to be past the limit, with the size and the digest of all of it."""

    size: int
    digest: str


def size_and_digest(body: bytes) -> tuple[int, str]:
    if isinstance(body, Beginning):
        return body.size, body.digest
    return len(body), hashlib.sha256(body).hexdigest()


def shortened(body: bytes) -> bytes:
    if len(body) <= MAX_BYTES:
        return body
    beginning = Beginning(body[: MAX_BYTES + 1])
    beginning.size, beginning.digest = size_and_digest(body)
    return beginning
