import pytest

from aisdata.model.units import UAS_PER_DEGREE
from aisdata.store.held import HeldPoints
from tests.office import obstacle

LATITUDES = ["-0.15000", "-0.05000", "0.00000", "0.05000", "0.10000", "0.15000"]


@pytest.mark.parametrize(("south", "north"), [(-0.16, -0.14), (-0.06, 0.1), (0.1, 0.2), (-1, 1)])
def test_a_box_finds_its_points_across_the_equator_and_the_antimeridian(office, south, north):
    office.verified([obstacle(text, latitude=text, longitude="179.99000") for text in LATITUDES])
    with office.store.reading() as connection:
        box = (round(edge * UAS_PER_DEGREE) for edge in (south, north, 179.9, -179.9))
        found = HeldPoints(connection).near(*box, ["obstacle"])["ident"].tolist()
    assert found == [text for text in LATITUDES if south <= float(text) <= north]
