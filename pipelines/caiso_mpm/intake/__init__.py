"""Brings data into a home: from users' files, from the inbox and from servers."""
