"""Download what is missing. This module imports nothing, so that a DAG file may read it."""

SOURCES = ("lmps", "gas_prices", "ghg_prices", "path_tests", "vendors")
"""What can be fetched on its own. All but `vendors` come from OASIS."""

BY_URGENCY = ("vendors", "gas_prices", "ghg_prices", "path_tests", "lmps")
"""The order in which a night fetches them. Nearly every bid needs the first, and few the last."""
