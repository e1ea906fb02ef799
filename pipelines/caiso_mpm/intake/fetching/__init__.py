"""Download what is missing. This module imports nothing, so that a DAG file may read it."""

SOURCES = ("lmps", "gas_prices", "ghg_prices", "path_tests", "vendors")
"""What can be fetched on its own. All but `vendors` come from OASIS."""
