"""Published figures as files for people."""

from caiso_mpm.api.base import Base


class Reports(Base):
    """Published figures as files for people."""
