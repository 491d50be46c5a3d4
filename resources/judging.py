"""Great Expectations' verdict on a frame.

It takes as long to set up an expectation as to test a hundred thousand values, and nearly all pass. So rules
that ask the same of different columns are first put to it as one, on those columns' distinct values, or for a
range of numbers on their extremes. Only where that fails is each rule tested on its own, to find the rows
that break it. Many tables ask the very same, such as whether `[True]` lies in `{True}`, so its answers are
kept.
"""

import os
import sys
import warnings
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from operator import call
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from stress_assets.resources.suites import Rule

_WITH_ROWS = {
    "result_format": "COMPLETE",
    "return_unexpected_index_query": False,
    "partial_unexpected_count": 0,
}
_BE_NULL = "expect_column_values_to_be_null"
_BE_BETWEEN = "expect_column_values_to_be_between"
_VALUE_BY_VALUE = {
    _BE_NULL,
    _BE_BETWEEN,
    "expect_column_values_to_be_in_set",
    "expect_column_values_to_not_be_in_set",
}
"""These judge each value on its own, and pass a NULL."""
_FEW_VALUES = 20_000
_VERDICTS: dict[Hashable, bool] = {}
_OFFENCES: dict[Hashable, list[int]] = {}
"""Which of the values in a question break its rule."""
_REMEMBERED_VALUES, _MOST_VERDICTS = 32, 20_000

Run = Callable[[Callable[[], Any]], Any]
"""Carries out a task, in this process or another, and gives its result."""


class _Outcome(NamedTuple):
    success: bool
    rows: list[int] | None
    """The positions of those that break the rule, if they were asked for and it could be evaluated."""
    error: str


@cache
def _library() -> tuple[Any, Any]:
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


def is_loaded() -> bool:
    return "great_expectations" in sys.modules


def load() -> None:
    _library()


def _tested(frame: pd.DataFrame, rules: Sequence[Rule]) -> pd.DataFrame:
    return frame[list(dict.fromkeys(rule.kwargs["column"] for rule in rules))]


def _validate(tested: pd.DataFrame, rules: Sequence[Rule], result_format: Any) -> dict[str, _Outcome]:
    """Its results, by rule."""
    gx, definition = _library()
    expectations = [
        {
            "type": rule.type,
            "kwargs": rule.kwargs,
            "severity": "critical" if rule.action == "stop" else "warning",
            "meta": {"rule": rule.name},
        }
        for rule in rules
    ]
    outcome = definition.get_batch({"dataframe": tested}).validate(
        gx.ExpectationSuite(name="gate", expectations=expectations), result_format=result_format
    )
    return {
        each.expectation_config.meta["rule"]: _Outcome(
            bool(each.success),
            each.result.get("unexpected_index_list", []) if "unexpected_count" in each.result else None,
            str(each.exception_info),
        )
        for each in outcome.results
    }


def _is_value_by_value(rule: Rule) -> bool:
    return rule.type in _VALUE_BY_VALUE and not rule.kwargs.keys() & {"mostly", "row_condition"}


def _on_own_column(rule: Rule) -> Rule:
    return replace(rule, kwargs=rule.kwargs | {"column": rule.name})


def _alike(frame: pd.DataFrame, rules: Sequence[Rule]) -> list[list[Rule]]:
    groups = defaultdict(list)
    for rule in rules:
        if _is_value_by_value(rule):
            kind = None if rule.type == _BE_NULL else str(frame[rule.kwargs["column"]].dtype)
            groups[rule.type, repr(rule.kwargs | {"column": kind})].append(rule)
    return list(groups.values())


def _deciding(values: pd.Series, rule: Rule) -> pd.Series:
    """Those of a column's values that pass the rule only if all do."""
    known = values.dropna()
    if rule.type == _BE_BETWEEN and len(known) and is_numeric_dtype(known):
        return known.iloc[[known.argmin(), known.argmax()]]
    return known.drop_duplicates() if len(known) else known


def _distinct(frame: pd.DataFrame, rules: Sequence[Rule]) -> pd.Series:
    columns = [_deciding(frame[rule.kwargs["column"]], rule) for rule in rules]
    return pd.concat([each for each in columns if len(each)] or columns[:1], ignore_index=True)


def _question(rule: Rule, values: pd.Series) -> Hashable | None:
    """What Great Expectations is asked, where that is short enough to remember its answer."""
    if len(values) > _REMEMBERED_VALUES:
        return None
    return rule.type, repr(rule.kwargs | {"column": str(values.dtype)}), tuple(values.tolist())


def _passing(frame: pd.DataFrame, rules: Sequence[Rule], run: Run) -> Iterator[str]:
    """The rules that pass together with their like."""
    groups = {group[0].name: group for group in _alike(frame, rules)}
    values = {name: _distinct(frame, group) for name, group in groups.items()}
    questions = {name: _question(group[0], values[name]) for name, group in groups.items()}
    verdicts = {name: _VERDICTS[question] for name, question in questions.items() if question in _VERDICTS}
    unknown = [name for name in groups if name not in verdicts]
    short = [name for name in unknown if len(values[name]) <= _FEW_VALUES]
    for names in filter(None, [short, *([name] for name in unknown if name not in short)]):
        joint = [_on_own_column(groups[name][0]) for name in names]
        columns = pd.DataFrame({name: values[name] for name in names})
        for name, result in run(partial(_validate, columns, joint, "BOOLEAN_ONLY")).items():
            verdicts[name] = result.success
            if questions[name] and len(_VERDICTS) < _MOST_VERDICTS:
                _VERDICTS[questions[name]] = result.success
    yield from (rule.name for name, success in verdicts.items() if success for rule in groups[name])


def _offending_rows(frame: pd.DataFrame, rules: Sequence[Rule], run: Run) -> dict[str, list[int]]:
    results = run(partial(_validate, _tested(frame, rules), rules, _WITH_ROWS)) if rules else {}
    # Great Expectations drops an unknown type silently, and reports its own errors as mere failures.
    if unjudged := [
        each.name for each in rules if each.name not in results or results[each.name].rows is None
    ]:
        errors = [results[name].error for name in unjudged if name in results]
        raise RuntimeError(f"Great Expectations could not evaluate {unjudged}: {errors}")
    return {name: result.rows for name, result in results.items() if not result.success}


def _through_few_values(frame: pd.DataFrame, rules: Sequence[Rule], run: Run) -> dict[str, list[int]]:
    """The offending rows, if any, for those of the rules whose column has only a few distinct values, as a
    flag or a status has. It is these that are judged."""
    codes, values, questions = {}, {}, {}
    for rule in filter(_is_value_by_value, rules):
        codes[rule.name], distinct = frame[rule.kwargs["column"]].factorize()
        values[rule.name] = pd.Series(distinct, dtype=distinct.dtype)
        if question := _question(rule, values[rule.name]):
            questions[rule.name] = question
    offences = {name: _OFFENCES[question] for name, question in questions.items() if question in _OFFENCES}
    unknown = [_on_own_column(rule) for rule in rules if rule.name in questions.keys() - offences.keys()]
    found = _offending_rows(pd.DataFrame({rule.name: values[rule.name] for rule in unknown}), unknown, run)
    for rule in unknown:
        offences[rule.name] = found.get(rule.name, [])
        if len(_OFFENCES) < _MOST_VERDICTS:
            _OFFENCES[questions[rule.name]] = offences[rule.name]
    return {name: np.flatnonzero(np.isin(codes[name], bad)).tolist() for name, bad in offences.items()}


def offenders(frame: pd.DataFrame, rules: Sequence[Rule], run: Run = call) -> dict[str, list[int]]:
    """For each broken rule, the positions of the rows that break it."""
    passing = set(_passing(frame, rules, run))
    doubtful = [rule for rule in rules if rule.name not in passing]
    settled = _through_few_values(frame, doubtful, run)
    others = _offending_rows(frame, [rule for rule in doubtful if rule.name not in settled], run)
    return {name: rows for name, rows in settled.items() if rows} | others
