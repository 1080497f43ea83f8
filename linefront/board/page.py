"""The board's page: the report's charts and its own files, inlined, so that it asks for nothing but data."""

import base64
import hashlib
from string import Template

from linefront.report.page import SHARED_SCRIPTS, asset

SCRIPTS = (
    *("server", "forms", "dropping", "settings", "orders"),
    *("compare", "plan", "overlays", "moving", "questions", "main"),
)


def board_page() -> tuple[str, str]:
    """The page, and the content security policy that lets its one script run and no other."""
    own = [asset(f"{name}.js", "linefront.board") for name in SCRIPTS]
    script = "\n".join(['"use strict";', *(asset(f"{name}.js") for name in SHARED_SCRIPTS), *own])
    style = asset("page.css") + asset("board.css", "linefront.board")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    return Template(asset("board.html", "linefront.board")).substitute(style=style, script=script), policy
