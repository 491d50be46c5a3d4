from pathlib import Path

DOCS = Path(__file__).parent.parent / "docs"


def table(headers, rows):
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join("| " + " | ".join(" ".join(str(cell).split()) for cell in line) + " |" for line in lines)


def page(*blocks):
    return "\n\n".join(filter(None, blocks)) + "\n"
