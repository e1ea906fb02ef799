"""Residual Unit Commitment: the capacity that the demand forecast needs beyond the market's."""
