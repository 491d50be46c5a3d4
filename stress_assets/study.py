"""A study: a folder of inputs and settings, with the warehouse and reports computed from them."""

import json
import textwrap
from dataclasses import dataclass
from pathlib import Path

from pydantic.fields import FieldInfo

from stress_assets.errors import StudyError
from stress_assets.setting_texts import meaning
from stress_assets.settings import Settings, load_settings, sections
from stress_assets.tables import INPUTS
from stress_assets.text.commands import command

SETTINGS_FILE = "bankstress.toml"
STUDY_VARIABLE = "BANKSTRESS_STUDY"
DEMO_FOLDER = "demo"
VARIANTS = "variants"


@dataclass(frozen=True)
class Study:
    root: Path
    settings: Settings

    @classmethod
    def open(cls, folder: Path | str, settings: Settings | None = None) -> "Study":
        """Under the settings of its file, unless others are given."""
        root = Path(folder).resolve()
        if not (root / "inputs").is_dir() and not (root / "warehouse.duckdb").is_file():
            if root.name == "inputs" and root.is_dir():
                raise StudyError(f"{folder} holds a study's inputs. Name the study itself: {root.parent}")
            raise StudyError(
                f"{folder} is not a study: it has no inputs/. Start one with {command('init', folder)}."
            )
        return cls(root, settings or load_settings(root / SETTINGS_FILE))

    @classmethod
    def create(cls, folder: Path | str) -> "Study":
        """Write commented settings and an empty file per input, leaving alone whatever is there."""
        root = Path(folder)
        (root / "inputs").mkdir(parents=True, exist_ok=True)
        if not (root / SETTINGS_FILE).exists():
            (root / SETTINGS_FILE).write_text(settings_template(), encoding="utf-8")
        present = {path.stem.lower() for path in (root / "inputs").iterdir()}
        for table in INPUTS.values():
            if table.name not in present:
                header = ",".join(column.name for column in table.file_columns)
                (root / "inputs" / f"{table.name}.csv").write_text(header + "\n", encoding="utf-8")
        return cls.open(root)

    @property
    def title(self) -> str:
        if self.root.parent.name == VARIANTS:
            return f"{self.settings.title or self.root.parent.parent.name}, variant {self.root.name}"
        return self.settings.title or self.root.name

    @property
    def heading(self) -> str:
        caveats = self.settings.caveats.removeprefix(", ")
        return f"{self.title} ({caveats})" if caveats else self.title

    @property
    def inputs(self) -> Path:
        return self.root / "inputs"

    @property
    def downloads(self) -> Path:
        return self.root / "downloads"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def dagster_home(self) -> Path:
        return self.root / ".dagster"

    @property
    def history(self) -> Path:
        """Dagster's record of the runs."""
        return self.dagster_home / "history"

    @property
    def unreconciled(self) -> Path:
        """An empty file that exists while that record may show something as stale or failed."""
        return self.dagster_home / "unreconciled"

    def mark_unreconciled(self) -> None:
        self.dagster_home.mkdir(exist_ok=True)
        self.unreconciled.touch()


def example_value(field: FieldInfo) -> str:
    """A setting's default as TOML, or an example where it has none."""
    value = field.examples[0] if field.examples else field.default
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {json.dumps(each)}" for key, each in value.items()) + "}"
    return json.dumps(value)


def settings_template() -> str:
    """A settings file with every key explained and commented out."""
    lines = ["# bankstress settings. Every one has a default: uncomment a line to change it.", ""]
    comment = textwrap.TextWrapper(100, initial_indent="## ", subsequent_indent="## ").wrap
    for path, kind, keys in sections():
        if path:
            header = f"# [{path.replace('<name>', 'depository')}]" if "<name>" in path else f"[{path}]"
            lines += ["", *comment(kind.__doc__ or ""), header]
        for key, field in keys.items():
            lines += [*comment(meaning(kind, key)), f"# {key} = {example_value(field)}"]
    return "\n".join(lines) + "\n"
