"""The gas and allowance prices that enter every cost: daily indices, and futures."""
