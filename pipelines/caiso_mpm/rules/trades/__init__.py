"""Inter-SC Trades: matching, the validation of Physical Trades, and settlement (28)."""
