"""Mitigation of Exceptional Dispatches, and supplemental revenues (39.10)."""
