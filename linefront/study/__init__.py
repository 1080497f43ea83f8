"""Parameter studies: instances x settings x seeds, run side by side and ranked."""

from linefront.study.running import run_study

__all__ = ["run_study"]
