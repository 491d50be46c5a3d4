"""Commands that a message suggests, written so that they work when pasted."""

import shlex


def command(*words: object) -> str:
    return f"`{shlex.join(['bankstress', *map(str, words)])}`"
