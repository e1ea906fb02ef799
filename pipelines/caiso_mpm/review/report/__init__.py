"""The daily report: one page that needs no network."""
