"""Whether work gets done: lag, failed jobs, and the hold after a restore."""
