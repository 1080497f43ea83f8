"""Failures that are not the input's fault."""


class RunError(RuntimeError):
    """The run could not go on: a cluster is out of reach, or an island keeps failing."""
