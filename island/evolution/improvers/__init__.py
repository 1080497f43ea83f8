"""The searches that an island can run, each behind the protocol in `protocol.py`."""
