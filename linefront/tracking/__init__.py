"""Runs in MLflow. Importing this package does not import MLflow: a helper process does."""

from linefront.tracking.tracker import Tracker

__all__ = ["Tracker"]
