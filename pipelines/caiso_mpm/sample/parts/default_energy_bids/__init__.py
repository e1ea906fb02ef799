"""The fleet, and what each Default Energy Bid option needs."""
