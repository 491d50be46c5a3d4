"""The command line.

`commands` declares every command and flag. The other modules each do one command's work and print its
result, through `terminal`.
"""

from stress_assets.cli.commands import command, main

__all__ = ["command", "main"]
