"""Default Energy Bids (39.7.1): a module for each option, and the choice among them."""
