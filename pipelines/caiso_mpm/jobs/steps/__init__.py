"""Parts of jobs: each reads what one rule needs, and calls it."""
