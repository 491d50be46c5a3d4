"""The chain behind a bank's headline numbers, back to the input files.

`chain` is how steps are written down, `market` and `stress` write them, and `telling` puts them together.
"""
