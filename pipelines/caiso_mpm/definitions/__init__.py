"""The tariff terms that several subjects share, each defined once. They are pure functions."""
