"""Runs any job: gives it its inputs, checks its tables, publishes them and tracks staleness."""
