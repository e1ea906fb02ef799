"""Fetching, the night's work and the upkeep of a home."""

from caiso_mpm.api.base import Base


class Operations(Base):
    """Fetching, the night's work and the upkeep of a home."""
