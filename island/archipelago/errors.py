"""These errors are not the input's fault."""


class RunError(RuntimeError):
    """The run could not go on: a cluster is out of reach, an island keeps failing, or the disk is full."""


class UnsupportedRayError(RunError):
    """The installed Ray lacks something that it takes to keep a local one to this machine."""


class IslandMoved(Exception):
    """The backend has a better CPU for the island. This is no failure: place it again, from its last state."""
