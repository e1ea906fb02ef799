"""The daily report, a unit's history and the index of nights: pages that need no network."""
