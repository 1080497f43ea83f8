"""Failures that are not the input's fault."""


class RunError(RuntimeError):
    """The run could not go on: a cluster is out of reach, an island keeps failing, or the disk is full."""


class UnsupportedRayError(RunError):
    """The installed Ray lacks something that it takes to keep a local one to this machine."""


class IslandMoved(Exception):
    """No failure: the backend has a better CPU for the island. Place it again, and start it from its last state."""
