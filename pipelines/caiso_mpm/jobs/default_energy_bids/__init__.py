"""The nightly job, and what each Default Energy Bid option reads."""
