"""Validate rows with Great Expectations. Importing this module takes seconds."""

import logging
from typing import Any

import great_expectations as gx
from great_expectations.data_context.types import base

from caiso_mpm.expectations import Failures, Suite

_KEPT_POSITIONS = 1000

logging.getLogger("great_expectations").setLevel(logging.ERROR)
_CONTEXT = gx.get_context(
    project_config=base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    ),
    mode="ephemeral",
)
_ASSET = _CONTEXT.data_sources.add_pandas("outputs").add_dataframe_asset("rows")
_BATCHES = _ASSET.add_batch_definition_whole_dataframe("all")


def validate(suite: Suite, rows: Any) -> Failures:
    """Return the expectations that an Arrow table does not meet."""
    expectations = [
        getattr(gx.expectations, each.kind)(
            column=each.column, meta={"name": name}, **each.arguments
        )
        for name, each in suite.items()
    ]
    batch = _BATCHES.get_batch({"dataframe": rows.to_pandas()})
    checks = gx.ExpectationSuite("contract", expectations=expectations)
    # Asking which rows fail takes half as long again, even when none does.
    if batch.validate(checks, result_format="BOOLEAN_ONLY").success:
        return {}
    details = {"result_format": "SUMMARY", "partial_unexpected_count": _KEPT_POSITIONS}
    outcome = batch.validate(checks, result_format=details)
    return {
        each.expectation_config.meta["name"]: (
            int(each.result.get("unexpected_count", 0)),
            [*map(int, each.result.get("partial_unexpected_index_list") or ())],
        )
        for each in outcome.results
        if not each.success
    }
