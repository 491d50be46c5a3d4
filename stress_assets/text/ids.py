"""When two ids or names are the same."""

import re
import unicodedata

import pandas as pd


def loose_id(text: str) -> str:
    """An id without what spreadsheets change in one: its case, its form of Unicode, and the zeros around a
    number."""
    number = re.fullmatch(r"0*(\d+)(?:\.0+)?", unicodedata.normalize("NFKC", text))
    return number[1] if number else unicodedata.normalize("NFKC", text).casefold()


def loose_name(text: str) -> str:
    return loose_id(" ".join(text.split()))


def in_one_spelling(names: pd.Series) -> pd.Series:
    """Names that match as ids do, or differ only in their spaces, all in the first such spelling."""
    first: dict[str, str] = {}
    distinct = sorted(names.dropna().unique())
    spellings = {each: first.setdefault(loose_name(each), each) for each in distinct}
    return (names.map(spellings) if len(first) < len(distinct) else names).astype("str")
