"""The night's work."""

from caiso_mpm.api.base import Base


class Operations(Base):
    """The night's work."""
