import re

import pandas as pd
import pyarrow as pa
from hypothesis import given, settings
from hypothesis import strategies as st

from aisdata.model.columns import parse_lengths
from aisdata.model.texts import content, edged, matching


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.text("ab é", max_size=3), max_size=8), st.sampled_from([1, 600]))
def test_the_short_cuts_equal_plain_python(texts, times):
    array = pa.array(["before", *texts * times], pa.large_string())[1:]
    expected = [bool(re.fullmatch("a.*b", text)) for text in texts] * times
    assert matching(array, "a.*b").tolist() == matching(array, "a.*b", b"a").tolist() == expected
    assert edged(array, b" ", last=True).tolist() == [text.endswith(" ") for text in texts] * times
    assert content(array) == "".join(texts * times).encode()


def test_a_long_column_of_few_lengths():
    texts = pd.Series(["3", "", "1 ft"] * 300, index=range(5, 905), dtype="str")
    read = parse_lengths(texts, "m")
    assert read["value_um"].fillna(0).tolist() == [3_000_000, 0, 304_800] * 300
    assert read.index.equals(texts.index)
