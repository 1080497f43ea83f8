"""Showing an address or a URI without its credentials."""

import re
from urllib.parse import unquote

SQLITE = "sqlite:///"
# Greedy up to the last "@", because people paste passwords without escaping them.
PARTS = re.compile(r"(?P<scheme>[\w+.-]+://)?(?:(?P<login>.*)@)?(?P<place>[^?#]*)(?P<query>.*)", re.DOTALL)


def redact(uri: str) -> str:
    """`uri` without user, password and query."""
    return _split(uri)[0]


def scrub(text: str, uri: str) -> str:
    """`text` without any word of the URI's credentials, which a library may quote whole, cut up or unescaped."""
    secret = _split(uri)[1]
    words = set(re.findall(r"\w+", f"{secret} {unquote(secret)}"))
    return re.sub(r"\w+", lambda word: "***" if word[0] in words else word[0], text)


def _split(uri: str) -> tuple[str, str]:
    """The part that may be shown, and the part that may not."""
    if uri.startswith((SQLITE, "file:")):
        return uri, ""
    parts = PARTS.fullmatch(uri)
    assert parts is not None  # every group is optional
    scheme, login = parts["scheme"] or "", parts["login"] or ""
    # In "host?password=a@b" the "@" belongs to the query, and the reverse is as likely. Show neither side.
    if "?" in login:
        return f"{scheme}***", uri.removeprefix(scheme)
    return scheme + parts["place"], f"{login} {parts['query']}"
