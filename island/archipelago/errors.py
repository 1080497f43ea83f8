"""Failures that are not the input's fault."""


class RunError(RuntimeError):
    """The run could not go on: a cluster is out of reach, an island keeps failing, or the disk is full."""
