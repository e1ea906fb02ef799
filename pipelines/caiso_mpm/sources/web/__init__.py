"""Clients for OASIS and for vendors' endpoints."""
