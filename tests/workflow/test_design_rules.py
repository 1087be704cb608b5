"""The eight rules that never bend, as `docs/architecture.md` numbers them."""

from dataclasses import replace

import pytest
import sqlalchemy as sa

from aisdata.exchange.readers import read_delivery
from aisdata.exchange.table import writer as table_writer
from aisdata.model.errors import DamageError, InputError, RefusedError, StoreError
from aisdata.model.pointset import PointSet
from aisdata.store.chain import Step
from aisdata.store.schema import metadata
from aisdata.workflow import screening
from aisdata.workflow.approval import approve, reject
from aisdata.workflow.auditing import audit_log
from aisdata.workflow.batch_views import show_batch
from aisdata.workflow.exporting import export_file
from aisdata.workflow.point_views import show_point
from tests.office import obstacle, obstacles, threshold


def test_1_only_verified_and_approved_data_is_exported(office):
    office.receive([obstacle("UNVERIFIED", latitude="50.2")])
    office.verified([obstacle("UNAPPROVED", latitude="50.3")])
    office.release([obstacle("FUTURE", latitude="50.4")], "2605")
    reject(
        office.approver, office.release([obstacle("GONE", latitude="50.5")], "2602"), "Not built"
    )
    office.release([obstacle("GOOD"), obstacle("QUARANTINED", latitude="95")])
    office.receive([obstacle("GOOD", elevation_m="251")])

    assert {i: row["elevation_m"] for i, row in office.exported().items()} == {"GOOD": "250.5"}
    assert set(office.exported(effective="2605")) == {"GOOD", "FUTURE"}


def test_1_unverified_data_cannot_be_approved(office):
    batch = office.receive([obstacle()]).batch
    with pytest.raises(RefusedError, match="not yet verified"):
        approve(office.approver, batch, "now")
    with pytest.raises(RefusedError, match="not yet verified"):
        approve(office.approver, batch, "now", verified_only=True)


def test_2_the_database_refuses_to_change_or_remove_a_row(office):
    office.release([obstacle(), obstacle("BAD", latitude="95")])
    filled = [name for name in metadata().tables if office.sql(f"SELECT id FROM {name}")]
    assert {"versions", "audit_events", "points", "decisions", "users"} <= set(filled)
    for name in filled:
        bulk = f"INSERT OR REPLACE INTO {name} SELECT * FROM {name}"
        for statement in (
            f"UPDATE {name} SET id = id",
            f"DELETE FROM {name}",
            bulk if office.store.path else f"TRUNCATE {name} CASCADE",
        ):
            # A plain connection, as any database tool would make.
            engine = sa.create_engine(office.store.url, poolclass=sa.NullPool)
            with pytest.raises(sa.exc.DBAPIError, match="append-only"), engine.begin() as tool:
                tool.exec_driver_sql(statement)


def test_3_a_step_whose_event_fails_leaves_nothing(office, monkeypatch):
    def fail(step):
        step.connection.exec_driver_sql("INSERT INTO no_such_table VALUES (1)")

    before = {name: office.sql(f"SELECT * FROM {name}") for name in metadata().tables}
    with monkeypatch.context() as patch:
        patch.setattr(Step, "finish", fail)
        with pytest.raises(StoreError, match="no_such_table"):
            office.receive(obstacles(3))
    assert {name: office.sql(f"SELECT * FROM {name}") for name in metadata().tables} == before


def test_4_an_export_recomputes_each_crc(office):
    office.release(obstacles(3))
    office.tamper("UPDATE versions SET latitude_uas = latitude_uas + 1 WHERE id = 2")
    with pytest.raises(DamageError):
        export_file(office.reader, "csv", office.folder / "out.csv")
    assert not list(office.folder.glob("*out.csv*"))
    assert audit_log(office.reader)[0].action == "export-refused"


@pytest.mark.parametrize(
    ("spoil", "named"),
    [
        (lambda p: p.assign(latitude_uas=p["latitude_uas"] + 1), "latitude_uas of obstacle MAST1"),
        (lambda p: p.assign(elevation_um=p["elevation_um"] * 10), "elevation_um"),
        (lambda p: p.assign(accuracy_um=p["accuracy_um"] // 2), "accuracy_um"),
        (lambda p: p.assign(ident=p["ident"] + "X"), "ident"),
        (lambda p: p.assign(attributes='{"height_m":"31"}'), "height_m"),
        (lambda p: p.iloc[:2], "left out with no reason"),
    ],
)
def test_4_an_export_that_reads_back_wrong_never_appears(sqlite_office, monkeypatch, spoil, named):
    good = table_writer.CSV

    def write(points, out, edition):
        spoilt = PointSet(spoil(chunk).assign(crc32q="") for chunk in points.chunks())
        return good.write(spoilt, out, edition)

    sqlite_office.release([row | {"height_m": "30"} for row in obstacles(3)])
    output = sqlite_office.folder / "out" / "points.csv"
    output.parent.mkdir()
    output.write_text("the last good export")
    monkeypatch.setattr(table_writer, "CSV", replace(good, write=write))
    with pytest.raises(DamageError, match=named):
        export_file(sqlite_office.reader, "csv", output)
    assert [path.read_text() for path in output.parent.iterdir()] == ["the last good export"]


def test_5_an_assumed_datum_is_said_and_recorded(office):
    receipt = office.receive([obstacle()])
    assert any("WGS 84" in assumption for assumption in receipt.assumptions)
    recorded = show_batch(office.reader, receipt.batch)["provenance"]["assumptions"]
    assert recorded == receipt.assumptions


def test_5_a_grid_or_a_unit_is_never_guessed(sqlite_office):
    grid = {"ident": "A", "kind": "obstacle", "easting": "3470000", "northing": "5540000"}
    with pytest.raises(InputError, match="--crs"):
        sqlite_office.receive([grid])
    unitless = {"ident": "A", "kind": "obstacle", "latitude": "50.1", "longitude": "8.5"}
    ran = sqlite_office.run(
        "operator1", "check", sqlite_office.table([unitless | {"elevation": "9"}])
    )
    assert ran.status != 0
    assert "unit" in ran.out + ran.err


def test_6_conversion_adds_its_own_error(office):
    office.receive([obstacle(accuracy_m="0.05")], crs="EPSG:4314", operation="EPSG:1777")
    point = show_point(office.reader, "MAST1")
    assert point["operation"] == "EPSG:1777"
    assert point["accuracy_m"] > 3  # EPSG gives this operation 3 m.


def test_7_every_record_has_one_fate(office):
    first, second, third = obstacles(3)
    office.receive([first])
    receipt = office.receive([first, second, second, third, obstacle("BAD", longitude="8°61'E")])
    fates = (receipt.unchanged, receipt.accepted, receipt.repeated, receipt.quarantined)
    assert (receipt.records, fates) == (5, (1, 2, 1, 1))
    [kept] = show_batch(office.reader, receipt.batch)["quarantine"]
    assert (kept["line"], kept["ident"]) == (6, "BAD")
    assert "8°61'E" in kept["source_text"]


@pytest.mark.parametrize("loses", ["a record", "a point"])
def test_7_a_reader_that_loses_something_is_caught(sqlite_office, monkeypatch, loses):
    def lossy(path, options):
        account, chunks = read_delivery(path, options)
        if loses == "a point":
            return account, (replace(chunk, points=chunk.points.iloc[1:]) for chunk in chunks)
        account.records += 1
        return account, chunks

    monkeypatch.setattr(screening, "read_delivery", lossy)
    with pytest.raises(RefusedError, match="accounted for"):
        sqlite_office.receive(obstacles(3))
    assert sqlite_office.sql("SELECT id FROM versions") == []


def test_8_what_a_format_cannot_hold_is_reported(sqlite_office):
    long_name = obstacle("TOOLONGNAME", kind="waypoint", region="ZZ", latitude="50.2")
    sqlite_office.release([threshold(paint="white"), obstacle(), long_name])
    result = export_file(sqlite_office.reader, "arinc424", sqlite_office.folder / "out.dat")
    assert (result.points, result.left_out) == (1, 2)
    assert {"MAST1", "TOOLONGNAME"} <= {finding.ident for finding in result.findings}
    assert {"paint", "accuracy_m"} <= {f.field for f in result.findings if f.rule == "not-held"}
    assert b"TOOLO" not in (sqlite_office.folder / "out.dat").read_bytes()
