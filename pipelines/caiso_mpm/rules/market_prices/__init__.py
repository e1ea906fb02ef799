"""The checks of a finished day's LMPs, and the prices and offsets that follow from them."""
