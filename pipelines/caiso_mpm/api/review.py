"""Questions about published figures."""

from caiso_mpm.api.base import Base


class Review(Base):
    """Questions about published figures."""
