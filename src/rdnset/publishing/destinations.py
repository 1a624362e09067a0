"""What a destination's text names, and how to speak of it without its secrets."""

import re
from urllib.parse import unquote

from rdnset.basics.errors import UsageError

_DATABASE_SCHEMES = ("postgresql://", "postgres://")
_FROM_A_SECRET_ON = re.compile(r"(^|[?&;\s])\w*(password|passwd|pwd|secret|token)\s*=.*", re.IGNORECASE | re.DOTALL)
# A URL with a slash too few, or libpq's `host=… password=…`. As a folder, it would carry a password in its name.
_NEARLY_A_URL = re.compile(r"^\w[\w+]+:.*@|^postgres(ql)?:|(^|[\s;])(host|dbname|password|service)\s*=", re.IGNORECASE)


def is_database(destination: str) -> bool:
    return destination.startswith(_DATABASE_SCHEMES)


def is_folder(destination: str) -> bool:
    return "://" not in destination and not _NEARLY_A_URL.search(destination)


def shown(destination: str) -> str:
    """Without user, password and query. It is not parsed as a URL, since a password may break the rules of one."""
    if is_folder(destination):
        return destination.rstrip("/") or "/"
    scheme = found[0] if (found := re.match(r"[\w+:]*://", destination)) else ""
    rest = _FROM_A_SECRET_ON.sub("", destination.removeprefix(scheme))
    place = rest.rpartition("@")[2].partition("?")[0]
    place = re.sub(r"^([^/:\[]*):(?!\d+(/|,|$)).*", r"\1", place)  # user:password, with the host forgotten
    return f"{scheme}{place.rstrip('/')}"


def without_secrets(text: str, destination: str) -> str:
    """A library's message about `destination`, on one line."""
    text = text.replace(destination, shown(destination))
    secrets = re.findall(r"(?:password|secret|token)=([^&]+)", destination, re.IGNORECASE)
    secrets += re.findall(r"://[^:/]*:(.+)@", destination)
    for secret in secrets:
        for spelling in (secret, unquote(secret)):
            text = re.sub(rf"(?<!\w){re.escape(spelling)}(?!\w)", "***", text)
    return " ".join(text.split())


def require_understood(destination: str) -> None:
    if not destination.strip():
        raise UsageError("The destination is empty. Give a folder, s3://bucket/path or postgresql://host/database.")
    is_meant_as_database = "postgres" in destination.partition("://")[0].lower()
    if is_folder(destination) or is_database(destination) or ("://" in destination and not is_meant_as_database):
        return
    raise UsageError(
        "The destination is neither a folder nor a URL that rdnset knows. "
        "Write a database as postgresql://user@host/database, with its password in ~/.pgpass."
    )
