"""Tracking URIs: which one applies, and how to show one without its credentials."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote

SQLITE = "sqlite:///"
# Greedy up to the last "@", because people paste passwords without escaping them.
PARTS = re.compile(r"(?P<scheme>[\w+.-]+://)?(?:(?P<login>.*)@)?(?P<place>[^?#]*)(?P<query>.*)", re.DOTALL)


def resolve(uri: str | None) -> str:
    """The given URI, else MLflow's usual variable, else `mlflow.db` here. A SQLite path comes back absolute."""
    uri = uri or os.environ.get("MLFLOW_TRACKING_URI") or f"{SQLITE}mlflow.db"
    if not uri.startswith(SQLITE):
        return uri
    path, mark, query = uri.removeprefix(SQLITE).partition("?")
    return f"{SQLITE}{Path(path).expanduser().absolute()}{mark}{query}"


def store_file(uri: str) -> Path | None:
    """The file behind a SQLite URI. None for any other store."""
    return Path(uri.removeprefix(SQLITE).partition("?")[0]) if uri.startswith(SQLITE) else None


def redact(uri: str) -> str:
    """`uri` without user, password and query."""
    return _split(uri)[0]


def scrub(text: str, uri: str) -> str:
    """`text` without any word of the URI's credentials, which a library may quote whole, cut up or unescaped."""
    secret = _split(uri)[1]
    words = set(re.findall(r"\w+", f"{secret} {unquote(secret)}"))
    return re.sub(r"\w+", lambda word: "***" if word[0] in words else word[0], text)


def dashboard(uri: str, page: str) -> str:
    if uri.startswith(("http://", "https://")):
        return f"{redact(uri).rstrip('/')}/{page}"
    beside_python = Path(sys.executable).with_name("mlflow")
    program = str(beside_python) if beside_python.exists() and not shutil.which("mlflow") else "mlflow"
    command = shlex.join([program, "ui", "--backend-store-uri", redact(uri)])
    return f"MLFLOW_DISABLE_TELEMETRY=true {command}\n  then open http://127.0.0.1:5000/{page}"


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
