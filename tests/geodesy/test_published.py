import pytest

from tests.geodesy import worked
from tests.geodesy.published import SETS


def failures(results):
    return [(row, residual) for row, residual, tolerance in results if not residual <= tolerance]


@pytest.mark.parametrize("name", SETS)
def test_every_row_is_within_its_tolerance(name):
    residuals, _, count = SETS[name]
    results = list(residuals())
    assert failures(results) == []
    assert len(results) == count


def test_every_usable_worked_example():
    results = list(worked.residuals())
    assert failures(results) == []
    assert len(results) == 42
