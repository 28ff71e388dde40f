import pytest

from tests.support.books import CASE
from xlmodel.cli import main


@pytest.fixture(scope="session")
def case_results(tmp_path_factory):
    """The worked case's results workbook. Copy it before editing."""
    out = tmp_path_factory.mktemp("case") / "results.xlsx"
    assert main(["run", str(CASE / "input.xlsx"), "--out", str(out)]) == 0
    return out


@pytest.fixture(scope="session")
def office():
    from tests.support.office import Office

    with Office() as running:
        yield running
