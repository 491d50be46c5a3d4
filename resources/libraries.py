"""The libraries whose version can change a number."""

from importlib.metadata import version

NUMERIC = ("duckdb", "llvmlite", "numba", "numpy", "pandas", "pyarrow", "scipy", "statsmodels")


def numeric_libraries() -> list[str]:
    """Each with the version that is installed."""
    return [f"{name} {version(name)}" for name in NUMERIC]
