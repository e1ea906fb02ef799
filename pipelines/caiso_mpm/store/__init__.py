"""The home on disk: its log, raw archive, input tables, runs and published files."""
