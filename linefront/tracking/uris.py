"""Tracking URIs: which one applies, and how to open its dashboard."""

import os
import shlex
import shutil
import sys
from pathlib import Path

from linefront.model.credentials import SQLITE, redact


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


def dashboard(uri: str, page: str) -> str:
    if uri.startswith(("http://", "https://")):
        return f"{redact(uri).rstrip('/')}/{page}"
    beside_python = Path(sys.executable).with_name("mlflow")
    program = str(beside_python) if beside_python.exists() and not shutil.which("mlflow") else "mlflow"
    command = shlex.join([program, "ui", "--backend-store-uri", redact(uri)])
    return f"MLFLOW_DISABLE_TELEMETRY=true {command}\n  then open http://127.0.0.1:5000/{page}"
