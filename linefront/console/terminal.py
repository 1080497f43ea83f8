"""Keeps users' text from acting on the terminal."""

import re

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """`text` with its control characters, other than tab and newline, spelt out."""
    return _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)
