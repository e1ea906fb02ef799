"""The jobs that check submitted bids and insert the missing ones."""
