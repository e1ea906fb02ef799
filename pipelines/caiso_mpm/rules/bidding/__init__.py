"""Bids as submitted: the rules that they must keep, and what the ISO inserts in their place."""
