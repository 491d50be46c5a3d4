"""The most that bankstress takes. Each lies well above what users bring, and more is refused before the work
starts."""

FILE_MB = 1000
"""The default of the setting `max_file_mb`. Reading a CSV file takes up to eight times its size in memory."""
COLUMNS = 20_000
"""Of a file or sheet. Excel has 16,384, and a bulk file of FR Y-9C about 2,500."""
IMPORTED_ROWS = 10_000_000
"""That one file gives to a table. An import takes up to 700 bytes for each, however small the file is."""
FIRST_YEAR = 1950
"""Of prices, filings and stress tests."""
QUARTERS = 280
"""From a study's first quarter to its last."""
SCENARIOS = 1000
"""Of one jump-off."""
FROZEN_MEMBERS, FROZEN_MB, FROZEN_NOTE_MB = 200, 4000, 100
"""Of a frozen study: its files, all that they unpack to, and each one that is no input."""
SWEEP_POINTS, SWEEP_PATHS = 10_000, 10_000_000
"""Of a sweep: its points, and its points times the banks."""
