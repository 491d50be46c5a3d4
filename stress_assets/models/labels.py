"""Work on columns of text, such as banks' ids, without a step in Python for each row."""

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags, Statuses


def among(labels: pd.Series | pd.Index, others: pd.Series | pd.Index) -> Flags:
    """As `labels.isin(others)`, which converts the text of `others` one value at a time."""
    return pd.Index(others.unique()).get_indexer(labels) >= 0


def by_bank(rows: pd.DataFrame, column: str) -> pd.Series:
    """As `rows.set_index("bank_id")[column]`, which takes the longer the more columns there are."""
    return rows[column].set_axis(pd.Index(rows["bank_id"]))


def looked_up(labels: pd.Series, values: pd.Series) -> pd.Series:
    """As `labels.map(values)`, which converts every label to a Python object."""
    codes, distinct = labels.factorize(use_na_sentinel=False)
    return pd.Series(values.reindex(distinct).array.take(codes), labels.index)


def on_the_same_days(rows: pd.DataFrame, others: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """For each of the `rows`, these columns of the `others` at its date and bank. Most daily tables have the
    very same days, and need no join."""
    key = ["date", "bank_id"]
    if not all(rows[name].array.equals(others[name].array) for name in key):
        others = rows[key].merge(others[key + columns], how="left", on=key)
    return others[columns].set_axis(rows.index)


def flagged_columns(flags: pd.DataFrame) -> Statuses:
    """For each row, the names of the columns that are true, as one text, or `None`."""
    patterns = flags.to_numpy(dtype=bool) @ (1 << np.arange(flags.shape[1]))
    _, examples, kinds = np.unique(patterns, return_index=True, return_inverse=True)
    texts = [", ".join(flags.columns[row]) or None for row in flags.to_numpy(dtype=bool)[examples]]
    return np.array(texts, dtype=object)[kinds]
