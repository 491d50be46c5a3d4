import re

import pytest

from stress_assets.errors import StudyError
from stress_assets.settings import Settings, load_settings
from stress_assets.study import settings_template


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "bankstress.toml").write_text(text, encoding=encoding)
    return load_settings(tmp_path / "bankstress.toml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('frist_quarter = "2008Q1"', "Did you mean 'first_quarter'"),
        ("[distanse]\nhorizon = 1", "Did you mean 'distance'"),
        ("horizon = 1", "belongs under [distance]"),
        ("[distance]\nhorizon = -1", "greater than 0. The default is 5.0"),
        ("[distance]\nhorizon = nan", "distance.horizon cannot be nan"),
        ('[solvency_addon]\nmeasure = "nave"', "Did you mean 'naive'"),
        ('first_quarter = "2008Q5"', '"2008Q3"'),
        ("first_quarter = 2008Q1", "need quotes"),
        ("[stress]\nhurdle_pct = 7,5", "decimal point"),
        ("[stress]\nhurdle_pct = 0.07", "give it in percent"),
        ('first_quarter = "2009Q1"\nlast_quarter = "2008Q1"', "must not exceed"),
    ],
)
def test_a_mistake_names_its_remedy(tmp_path, text, message):
    with pytest.raises(StudyError, match=re.escape(message)):
        load(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_saved_by_notepad_load(tmp_path, encoding):
    assert load(tmp_path, 'title = "Søndre"', encoding).title == "Søndre"


def test_the_template_is_the_defaults_and_each_line_can_be_uncommented(tmp_path):
    assert load(tmp_path, settings_template()) == Settings()
    uncommented = re.sub(r"^# (\w+ = |\[)", r"\1", settings_template(), flags=re.MULTILINE)
    assert load(tmp_path, uncommented).first_quarter == "2008Q1"
