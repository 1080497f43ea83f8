"""The problem as arrays, the jitted decoder, schedules and lower bounds."""
