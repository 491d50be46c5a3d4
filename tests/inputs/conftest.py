import pytest

from tests.driver import Driver, bankstress


@pytest.fixture
def study(tmp_path):
    bankstress("init", tmp_path / "my study")
    return Driver(tmp_path / "my study")
