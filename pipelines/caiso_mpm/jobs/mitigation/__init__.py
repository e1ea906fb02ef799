"""The job that replays mitigation, and what it reads."""
