"""The board's page: the report's charts and its own files, inlined, so that it asks for nothing but data."""

import base64
import hashlib
from string import Template

from linefront.report.page import SHARED_SCRIPTS, asset, gantt_card

SCRIPTS = (
    *("server", "forms", "dropping", "settings", "orders"),
    *("compare", "plan", "overlays", "moving", "questions", "main"),
)
KEYS = "Arrow keys go from job to job. Space lifts a job, arrows move it, and Space drops it. L locks it."
BUTTONS = """<button id="unlock-all"></button>
<button id="show-before" aria-pressed="false">Plan before</button>
<button id="by-type" aria-pressed="true">Colour by type</button>"""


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
    page = Template(asset("board.html", "linefront.board"))
    return page.substitute(style=style, script=script, gantt=gantt_card(KEYS, buttons=BUTTONS)), policy
