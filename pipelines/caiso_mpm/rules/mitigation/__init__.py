"""Local market power mitigation (39.7.2, 31.2.3, 34.1.5, 29.39). `replay` puts it together."""
