"""The job that clears the market, and what it reads."""
