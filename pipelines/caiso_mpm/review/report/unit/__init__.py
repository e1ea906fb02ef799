"""The page of one resource, or one multi-stage plant, over a range of days."""
