"""The independent judge of schedules: plain Python that shares no timing code with the decoder."""

from linefront.checking.rules import Checker, check

__all__ = ["Checker", "check"]
