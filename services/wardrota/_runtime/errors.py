import re

_CREDENTIALS = re.compile(r"(?<=://)([^\s/:@]*):[^\s]*@|(?<=[?&])(password|token)=[^\s&]*")


class UserError(Exception):
    """Something that the user can put right. Shown as its message, never as a traceback."""


def without_secrets(text: str) -> str:
    return _CREDENTIALS.sub(lambda found: f"{found[2]}=***" if found[2] else f"{found[1]}:***@", text)


def first_line(error: BaseException) -> str:
    cause = getattr(error, "orig", None) or error
    return without_secrets(str(cause).strip().partition("\n")[0]) or type(cause).__name__
