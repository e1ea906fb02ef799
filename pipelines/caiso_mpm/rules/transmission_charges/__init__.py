"""Access, wheeling and interconnection facility charges (26)."""
