"""The adaptive study: Optuna proposes settings, a race drops the poor ones, and fresh trials confirm the winner."""
