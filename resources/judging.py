"""Great Expectations' verdict on a frame."""

import os
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from stress_assets.resources.suites import NO_FAULT, Rule

_WITH_ROWS = {
    "result_format": "COMPLETE",
    "return_unexpected_index_query": False,
    "partial_unexpected_count": 0,
}


@cache
def library() -> tuple[Any, Any]:
    """Great Expectations and a batch definition for frames. It takes seconds to import, so on first use."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="great_expectations|marshmallow|pyparsing")
        import great_expectations as gx
        from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    source = gx.get_context(project_config=config, mode="ephemeral").data_sources.add_pandas("frames")
    return gx, source.add_dataframe_asset("frame").add_batch_definition_whole_dataframe("whole")


def _validate(frame: pd.DataFrame, rules: Sequence[Rule], result_format: Any) -> dict[str, Any]:
    """Its results, by rule."""
    gx, definition = library()
    tested = frame[list(dict.fromkeys(rule.kwargs["column"] for rule in rules))]
    expectations = [{"type": rule.type, "kwargs": rule.kwargs, "meta": {"rule": rule.name}} for rule in rules]
    outcome = definition.get_batch({"dataframe": tested}).validate(
        gx.ExpectationSuite(name="gate", expectations=expectations), result_format=result_format
    )
    return {each.expectation_config.meta["rule"]: each for each in outcome.results}


def _doubtful(frame: pd.DataFrame, rules: Sequence[Rule]) -> list[Rule]:
    """Those that do not pass. An expectation costs milliseconds on the smallest frame, so the columns that
    name faults, and so must all be empty, are judged as one."""
    faults = [rule for rule in rules if rule.type == NO_FAULT.type and rule.action != "warn"]
    others = [rule for rule in rules if rule not in faults]
    has_fault = frame[[rule.kwargs["column"] for rule in faults]].notna().any(axis=1)
    judged = frame.assign(**{NO_FAULT.name: np.where(has_fault, 1.0, np.nan)})
    results = _validate(judged, [NO_FAULT, *others], "BOOLEAN_ONLY")
    passed = {name for name, result in results.items() if result.success}
    return [rule for rule in rules if (NO_FAULT if rule in faults else rule).name not in passed]


def offenders(frame: pd.DataFrame, rules: Sequence[Rule]) -> dict[str, list[int]]:
    """For each broken rule, the positions of the rows that break it. Finding those takes far longer than the
    verdict, so they are asked for only where a rule does not pass."""
    if not (doubtful := _doubtful(frame, rules)):
        return {}
    results = _validate(frame, doubtful, _WITH_ROWS)
    for rule in doubtful:
        # Great Expectations drops an unknown type silently, and reports its own errors as mere failures.
        if rule.name not in results or "unexpected_count" not in results[rule.name].result:
            cause = results[rule.name].exception_info if rule.name in results else rule.type
            raise RuntimeError(f"Great Expectations could not evaluate {rule.name}: {cause}")
    return {name: each.result["unexpected_index_list"] for name, each in results.items() if not each.success}
