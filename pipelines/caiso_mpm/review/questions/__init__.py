"""A generator's questions, answered from its own data and the ISO's public prices.

They are worked out from today's inputs by the rules of the nightly run, and store nothing.
"""
