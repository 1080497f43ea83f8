"""The largest problem accepted. Within these limits every objective fits in int64."""

WEEK = 7 * 24 * 3600
YEAR = 366 * 24 * 3600

MAX_JOBS = 50_000
MAX_LINES = 500
MAX_KINDS = 5_000
MAX_SETUP_CELLS = 50_000_000
MAX_LOTS = 100
"""Of one job."""
MAX_RESOURCE_CALENDARS = 60
"""Different ones. Each takes a bit of an int64."""
MAX_WEIGHT = 1_000
MAX_QUANTITY = 10**9
MAX_TIME = 10 * YEAR
"""For any one time or duration in the input. Durations therefore fit in int32."""
MAX_HORIZON = 2_500 * YEAR
"""For the worst schedule of all, one job at a time. MAX_JOBS * MAX_WEIGHT * (MAX_HORIZON + MAX_TIME) < 2**62."""

NO_DUE = 2**60
NONE = -1
"""In place of the index of a job, a line or a product type, where there is none."""
