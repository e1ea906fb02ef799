"""The rules that a submitted bid must keep (39.6.1, 30.5, 30.7, 30.8), by kind of bid."""
