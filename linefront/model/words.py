"""Small pieces of English for messages."""


def counted(number: int, noun: str) -> str:
    """Such as "1 job" or "1,200 jobs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
