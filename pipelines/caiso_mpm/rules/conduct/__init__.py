"""Screens for the conduct that the ISO monitors (39.3.1, 39.9, 39.11). They yield leads only."""
