import pandas as pd
import pytest
from lxml import html

from aisdata.exchange.aip.writer import WRITER
from aisdata.model.attributes import attributes_of
from tests.exchange.nested import LIMITATION, export, point, published

# 46°59′59.996″N, 0°27′41.449″W
AT = {"latitude_uas": 169_199_996_000, "longitude_uas": -1_661_449_000, "elevation_um": 44_460_000}
MARKUP = "<script>alert(1)</script> & Co"
POINTS = [
    point("obstacle", "EN1", **AT),
    point("obstacle", "A2", "EADD", {"height_ft": "120"}, use="area-2", name=MARKUP, **AT),
    point("threshold", "09", "EADD", {"true_bearing_deg": "84.275"}, use="precision", **AT),
    point("threshold", "27", "EADD", use="non-precision", limitation=LIMITATION, **AT),
    point("arp", "EADD", "EADD", {"magnetic_variation_deg": "-3.5", "city": "A\x07B"}, **AT),
    point("localizer", "OSL", "EADD", {"frequency_mhz": "110.30"}, **AT),
    point("dme", "BOR", "EADD", {"channel": "112X"}, use="en-route", **AT),
    point("waypoint", "TEMPO", region="EA", **AT),
    point("stand", "1", "EADD"),
    point("threshold", "18"),
]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = tmp_path_factory.mktemp("aip") / "a.html"
    return path, export(WRITER, published(POINTS), path)


def printed(path, ident):
    """The title of the table that has the point, and the words of its row."""
    [row] = html.parse(path).xpath(f"//*[@class='point'][.//*[@class='ident']='{ident}']")
    title = row.xpath("ancestor::table/preceding-sibling::h3[1]")[0].text_content()
    return title.strip(), " ".join(" ".join(row.itertext()).split())


@pytest.mark.parametrize(
    ("ident", "table", "texts"),
    [
        ("EADD", "EADD AD 2.2 ", ["470000N 0002741W", "44 m", "3.5°W"]),
        ("A2", "EADD AD 2.10 ", ["470000.0N 0002741.4W", "44 m", "120 ft", MARKUP]),
        ("09", "EADD AD 2.12 ", ["470000.00N 0002741.45W", "44.5 m", "084.28"]),
        ("27", "EADD AD 2.12 ", ["470000.00N *1 0002741.45W", "44 m"]),
        ("OSL", "EADD AD 2.19 ", ["LOC", "470000.0N 0002741.4W", "110.30 MHz"]),
        ("BOR", "ENR 4.1 ", ["470000N 0002741W", "30 m", "112X"]),
        ("TEMPO", "ENR 4.4 ", ["470000N 0002741W"]),
        ("EN1", "ENR 5.4 ", ["470000N 0002741W", "44 m"]),
    ],
)
def test_each_point_is_in_its_table_at_icao_resolution(page, ident, table, texts):
    title, row = printed(page[0], ident)
    assert title.startswith(table)
    assert [text for text in texts if text not in row] == []


def test_the_page_stands_alone_and_states_limitations(page):
    document = html.parse(page[0])
    assert document.xpath("//script | //link | //*[@src] | //*[@href]") == []
    assert f"*1 {LIMITATION}" in [p.text_content() for p in document.iter("p")]
    assert "AIS <Example> & Co" in document.find(".//header").text_content()


def test_points_with_no_table_are_reported(page):
    left = {finding.ident: finding.message for finding in page[1].findings}
    assert left == {
        "1": "left out of the AIP page: none of its tables takes a point of kind stand",
        "18": "left out of the AIP page: the threshold has no aerodrome",
    }


def test_reading_back_gives_what_is_printed(page, tmp_path):
    path, written = page
    stored = published(POINTS).loc[written.rows]
    back = pd.concat(WRITER.read_back(path)).set_axis(written.rows)
    identity = ["kind", "ident", "aerodrome", "region", "name"]
    assert back[identity].equals(stored[identity])
    for name in ("latitude_uas", "longitude_uas"):
        assert (2 * (back[name] - stored[name]).abs() <= written.position_step_uas).all()
    assert attributes_of(back["attributes"][4]) == {"magnetic_variation_deg": "-3.5"}
    changed = tmp_path / "b.html"
    changed.write_bytes(path.read_bytes().replace(b"0002741.45W", b"0002741.46W", 1))
    again = pd.concat(WRITER.read_back(changed)).set_axis(written.rows)
    assert again["longitude_uas"][2] == -1_661_460_000


def test_no_points_make_a_nil_page(tmp_path):
    assert export(WRITER, published(POINTS).iloc[:0], tmp_path / "a.html").rows == []
    assert html.parse(tmp_path / "a.html").findtext(".//h2") == "NIL"
