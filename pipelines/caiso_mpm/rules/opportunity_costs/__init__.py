"""Opportunity costs of Use-Limited Resources (30.4.1.1.6)."""
