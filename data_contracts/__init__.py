"""One ODCS contract for each input and output table."""
