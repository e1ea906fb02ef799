"""The arithmetic behind a generator's questions: its own cost, its headroom and its losses."""
