"""File readers and HTTP clients. They return frames and store nothing."""
