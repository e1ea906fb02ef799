"""The jobs that work on a finished day's prices."""
