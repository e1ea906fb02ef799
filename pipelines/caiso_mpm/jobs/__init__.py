"""What each job reads and publishes, and the runner that drives them."""
