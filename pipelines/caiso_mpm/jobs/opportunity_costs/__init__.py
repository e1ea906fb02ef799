"""The monthly job for opportunity costs, and how other jobs read its adders."""
