"""The DuckDB rules, one commented query a file."""
