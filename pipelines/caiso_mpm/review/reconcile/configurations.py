"""Find our id of a resource that their file names by its plant and its configuration."""

from pathlib import Path

import polars as pl

from caiso_mpm.errors import InputError
from caiso_mpm.sources.columns import plain_column
from caiso_mpm.sources.sheet import header_key

CONFIGURATION = plain_column(
    "configuration",
    pl.String(),
    *("configuration_id", "configuration_name", "config", "config_id", "msg_config_id"),
    required=False,
    key=True,
)


def by_our_ids(rows: pl.DataFrame, resources: pl.DataFrame, path: Path) -> pl.DataFrame:
    """Put each configuration's id in `resource_id`. A row without one keeps its resource."""
    parents = dict(resources.select("resource_id", "parent_resource_id").drop_nulls().iter_rows())
    names = ["resource_id", CONFIGURATION.name]
    pairs = rows.select(names).drop_nulls().unique(maintain_order=True)
    ids = pl.Series("own", [_our_id(a, b, parents) for a, b in pairs.iter_rows()], pl.String)
    rows = rows.join(pairs.with_columns(ids), on=names, how="left", maintain_order="left")
    rows = rows.with_columns(resource_id=pl.coalesce("own", "resource_id"))
    rows = rows.drop("own", CONFIGURATION.name).unique(maintain_order=True)
    if (twice := rows.filter(rows.drop("theirs").is_duplicated())).height:
        raise InputError(
            f"{path}: it names {twice['resource_id'][0]} in two ways, with different figures. "
            "Keep one."
        )
    return rows


def _our_id(plant: str, configuration: str, parents: dict[str, str]) -> str:
    """A configuration may be given in full, as `CC1_2x1`, or without its plant, as `2x1`."""
    own = [each for each, parent in parents.items() if header_key(parent) == header_key(plant)]
    spellings = {header_key(configuration), header_key(plant + configuration)}
    if configuration in own:
        return configuration
    if len(alike := [each for each in own if header_key(each) in spellings]) == 1:
        return alike[0]
    # Otherwise the row must not be compared with a unit that happens to have the short name.
    return configuration if configuration.startswith(plant) else f"{plant}_{configuration}"
