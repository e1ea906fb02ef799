"""Compare names while ignoring differences of case, spacing or punctuation."""

import polars as pl


def loose(name: str | pl.Expr) -> pl.Expr:
    """Keep letters and digits, in lower case: `Socal-Citygate` is `SoCal Citygate`."""
    column = pl.col(name) if isinstance(name, str) else name
    return column.str.to_lowercase().str.replace_all(r"[^\p{L}\p{N}]", "")


def unspaced(name: str | pl.Expr) -> pl.Expr:
    """Drop white space: OASIS pads the inside of constraint ids, and people do not."""
    column = pl.col(name) if isinstance(name, str) else name
    return column.str.replace_all(r"\s", "")


MATCHERS = {"loose": loose, "unspaced": unspaced}
