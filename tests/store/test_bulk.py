"""The whole-column routines give what the plain ones do."""

import json

import pandas as pd
import pytest
import sqlalchemy as sa
from hypothesis import given
from hypothesis import strategies as st

from aisdata.model.cells import cells_of
from aisdata.model.errors import DamageError
from aisdata.model.points import RECORD, point_table
from aisdata.model.record import record_texts
from aisdata.store.bulk import seal_hashes
from aisdata.store.chain import rows_hash
from aisdata.store.frames import add_frame, column_table, fetch_frame
from aisdata.store.tables.points import quarantine

TEXTS = st.sampled_from(["", "a", "null"]) | st.text('a"\\|,\n\t\x1f\x7fä′\u2028', max_size=4)
NUMBERS = st.none() | st.sampled_from([0, 1]) | st.integers(-(2**62), 2**62)
COLUMN_TYPES = {"id": sa.Integer, "number": sa.BigInteger, "text": sa.Text}


@given(st.lists(st.tuples(NUMBERS, TEXTS, NUMBERS, TEXTS), min_size=1, max_size=4))
def test_seals(rows):
    columns = zip(zip(*rows, strict=True), ["Int64", "str"] * 2, strict=True)
    cells = [cells_of(pd.Series(pd.array(values, dtype=dtype))) for values, dtype in columns]
    assert list(seal_hashes(cells, len(rows))) == [rows_hash(rows)]


BY_TYPE = {"str": TEXTS, "Int64": NUMBERS, "bool": st.booleans()}


@given(st.lists(st.fixed_dictionaries({n: BY_TYPE[t] for n, t in RECORD.items()}), max_size=3))
def test_record_texts(rows):
    def plain(value):
        if isinstance(value, str):
            return value.replace("\\", "\\\\").replace("|", "\\|")
        return "" if value is None else str(int(value))

    expected = ["|".join(["aisdata1", *(plain(row[name]) for name in RECORD)]) for row in rows]
    assert record_texts(point_table(pd.DataFrame(rows, dtype=object))).to_pylist() == expected


def test_many_awkward_rows_are_stored_as_given_and_stay_guarded(office):
    awkward = ["", "null", '"', "\\.", "a\n\\.\nb", "\\N", "\r\n", "ä,′", "1e5", "\0"] * 251
    lines = [None, 0, 7, None, -1] * 502
    points = point_table({"source_text": awkward, "line": pd.array(lines, "Int64"), "kind": "007"})
    with office.store.step("admin", "test") as step:
        add_frame(step, quarantine, points, batch_id=1)
    stored = office.sql("SELECT source_text, line, kind FROM quarantine ORDER BY id")
    assert stored == [(t.replace("\0", "␀"), n, "007") for t, n in zip(awkward, lines, strict=True)]
    with office.store.reading() as connection:
        frame = fetch_frame(connection, sa.select(quarantine))
    assert [(r["source_text"], r["line"], r["kind"]) for r in frame.to_dict("records")] == stored
    if office.store.path:
        tool = sa.create_engine(office.store.url, poolclass=sa.NullPool)
        with pytest.raises(sa.exc.DBAPIError, match="append-only"), tool.begin() as connection:
            connection.exec_driver_sql("REPLACE INTO quarantine SELECT * FROM quarantine")


@given(st.lists(st.tuples(NUMBERS, TEXTS), max_size=4))
def test_columns_are_read_as_rows_are(rows):
    small = sa.Table("t", sa.MetaData(), *(sa.Column(n, t) for n, t in COLUMN_TYPES.items()))
    numbered = [(n, *row) for n, row in enumerate(rows)]
    with sa.create_engine("sqlite://", poolclass=sa.NullPool).connect() as connection:
        small.create(connection)
        for row in numbered:
            connection.execute(small.insert().values(row))
        frame = fetch_frame(connection, sa.select(small))
    assert [(n, *row.values()) for n, row in frame.to_dict("index").items()] == numbered


@given(st.lists(NUMBERS | TEXTS | st.sampled_from([",", "1", 1.5, 2**63]), min_size=1, max_size=5))
def test_a_column_is_read_as_json_is_or_is_damage(values):
    texts = [json.dumps(each, separators=(",", ":")) for each in ([*range(len(values))], values)]
    for of_type in (sa.BigInteger, sa.Text):
        columns = [sa.column("id", sa.Integer), sa.column("value", of_type)]
        if {type(v) for v in values} <= {of_type().python_type, type(None)} and 2**63 not in values:
            assert column_table(texts, columns)["value"].to_pylist() == values
        else:
            with pytest.raises(DamageError):
                column_table(texts, columns)
