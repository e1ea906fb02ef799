"""Start-up, minimum load and transition costs (30.4), and their caps (39.6.1.6)."""
