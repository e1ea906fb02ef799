"""The made-up sample market, and the demo that runs it."""
