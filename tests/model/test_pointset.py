import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from aisdata.model.points import point_table
from aisdata.model.pointset import PointSet

ROW = st.fixed_dictionaries(
    {
        "kind": st.sampled_from(["vor", "dme"]),
        "ident": st.sampled_from(["", "A", "ä"]),
        "elevation_um": st.sampled_from([None, 0, 2**60]),
        "withdrawn": st.booleans(),
        "easting": st.sampled_from([float("nan"), 0.0, 1.5]),
    }
)


@given(st.lists(ROW, min_size=1, max_size=5), st.integers(0, 5))
def test_a_set_gives_back_what_it_was_given(rows, cut):
    table = point_table(pd.DataFrame(rows, dtype=object)).set_axis(range(7, 7 + len(rows)))
    points = PointSet([table.iloc[:cut], table.iloc[cut:]])
    pd.testing.assert_frame_equal(points.select(), table)
    backwards = table.index[::-1]
    names = ["elevation_um", "ident"]
    pd.testing.assert_frame_equal(points.take(backwards, names), table.loc[backwards, names])
    assert points.select(["ident"], ["vor"]).index.equals(table.index[table["kind"] == "vor"])
