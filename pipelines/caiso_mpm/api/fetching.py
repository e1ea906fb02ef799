"""Downloads from OASIS and vendors."""

from caiso_mpm.api.base import Base


class Fetching(Base):
    """Downloads from OASIS and vendors."""
