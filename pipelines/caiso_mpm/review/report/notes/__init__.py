"""The report's notes on each subject. A module's `NOTES` has a function for each of its tables."""
