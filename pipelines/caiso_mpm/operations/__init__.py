"""Keeps a home running: the night, what is due, status, restatement and verification."""
