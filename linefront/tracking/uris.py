"""Tracking URIs: which one applies, and how to open its dashboard."""

import os
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote

from decode.platforms import shell_command
from linefront.model.credentials import SQLITE, redact


def resolve(uri: str | None) -> str:
    """The given URI, else MLflow's usual variable, else `mlflow.db` here. A SQLite path comes back absolute."""
    uri = uri or os.environ.get("MLFLOW_TRACKING_URI") or f"{SQLITE}mlflow.db"
    if not uri.startswith(SQLITE):
        return uri
    path, mark, query = uri.removeprefix(SQLITE).partition("?")
    return f"{sqlite_uri(Path(unquote(path)).expanduser().absolute())}{mark}{query}"


def sqlite_uri(file: Path) -> str:
    """In a URI, `%` begins an escape and `?` the query, so a folder's name must not bring them in bare."""
    return SQLITE + file.as_posix().replace("%", "%25").replace("?", "%3F")


def store_file(uri: str) -> Path | None:
    """The file behind a SQLite URI. None for any other store."""
    return Path(unquote(uri.removeprefix(SQLITE).partition("?")[0])) if uri.startswith(SQLITE) else None


def is_databricks(uri: str) -> bool:
    return uri.partition("://")[0] == "databricks"


def dashboard(uri: str, page: str) -> str:
    if uri.startswith(("http://", "https://")):
        return f"{redact(uri).rstrip('/')}/{page}"
    if is_databricks(uri):
        return "the Experiments page of your Databricks workspace"
    program = None if shutil.which("mlflow") else shutil.which("mlflow", path=Path(sys.executable).parent)
    words = program or "mlflow", "ui", "--backend-store-uri", redact(uri)
    return f"{shell_command(*words, MLFLOW_DISABLE_TELEMETRY='true')}\n  then open http://127.0.0.1:5000/{page}"
