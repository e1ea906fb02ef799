"""The jobs that check submitted bids, insert the missing ones and publish the Clean Bids."""
