"""Clear a market on a DC network: commitment, dispatch, reserves and prices (27.1, 27.4)."""
