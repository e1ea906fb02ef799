"""The parts of the sample market.

Each module has `add(market)`, and may have `AFTER`, the parts that it builds on, and
`highlights(show)`, which returns lines for the demo's summary.
"""
