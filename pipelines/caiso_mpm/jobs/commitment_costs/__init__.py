"""The jobs for start-up, minimum load and transition costs, and for their caps."""
