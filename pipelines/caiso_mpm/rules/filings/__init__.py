"""Negotiated values: their deadlines, and the monthly filing with FERC (39.7.1.3)."""
