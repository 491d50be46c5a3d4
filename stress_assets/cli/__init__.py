"""The command line.

`commands`, `writing` and `questions` declare the commands and their flags. The other modules each do one
command's work and print its result, through `terminal`.
"""

from stress_assets.cli.commands import command, main

__all__ = ["command", "main"]
