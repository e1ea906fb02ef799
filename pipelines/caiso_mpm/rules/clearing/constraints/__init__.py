"""The market model, with one module for each family of constraints."""
