import hashlib
import uuid

import pytest

from aisdata.model.errors import DeniedError, InputError, RefusedError
from aisdata.workflow.approval import reject
from aisdata.workflow.auditing import audit_log
from aisdata.workflow.batch_views import list_batches, save_source, show_batch
from aisdata.workflow.importing import import_file
from aisdata.workflow.point_views import list_points, point_history, show_point
from aisdata.workflow.selection import Selection
from aisdata.workflow.settings import change_setting
from aisdata.workflow.source_options import Provenance
from tests.needs import shared
from tests.office import obstacle, obstacles, threshold


def test_a_point_is_stored_with_its_class_provenance_and_source(office):
    path = office.table([threshold("RWY 9", latitude="500148.1234N", longitude="0083300E")])
    provenance = Provenance("Survey office", "RTK GNSS", "2025-11-03", "Report 25/7")
    import_file(office.operator1, path, provenance)

    point = show_point(office.reader, "ZZEX/RW09")
    assert point["position"].startswith("50°01′48.1234″N")
    assert (point["ident"], point["integrity"], point["manual_class"]) == ("09", "critical", 1)
    assert (point["origination"], point["status"], point["line"]) == ("surveyed", "unverified", 2)
    assert "500148.1234N" in point["source_text"]
    assert uuid.UUID(point["uuid"]).version == 7
    assert point["source"]["survey_date"] == "2025-11-03"
    assert point["source"]["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()


def test_the_received_bytes_come_back(office):
    path = office.table(obstacles(3))
    save_source(office.reader, office.receive(path).batch, office.folder / "again.csv")
    assert (office.folder / "again.csv").read_bytes() == path.read_bytes()


def test_the_same_data_again_adds_no_version(office):
    office.receive([obstacle(latitude="50.1"), threshold("09")])
    again = office.receive(
        [threshold("RW09"), obstacle(latitude="50°06'00\"N", longitude="8°30'E")]
    )
    assert (again.accepted, again.unchanged) == (0, 2)
    assert list_batches(office.reader)[0]["status"] == "nothing new"


def test_a_change_is_a_new_version_of_the_same_point(office):
    office.release([obstacle()])
    office.receive([obstacle(elevation_m="251")])
    first, second = point_history(office.reader, "MAST1")
    assert first["uuid"] == second["uuid"]
    assert (first["in_force"], second["in_force"]) == (True, False)
    assert [(c["field"], c["first"], c["second"]) for c in second["changes"]] == [
        ("elevation_m", "250.5", "251")
    ]


def test_rejected_data_can_be_entered_again(office):
    reject(office.operator1, office.receive([obstacle()]).batch, "Wrong originator")
    assert office.receive([obstacle()]).accepted == 1


def test_an_export_imports_back_unchanged(office):
    office.release([obstacle(name='=A1 "x" | \\ ä', height_ft="98.4"), threshold()])
    office.exported()
    [path] = office.folder.glob("export*.csv")
    assert office.receive(path).unchanged == 2


def test_options_fill_in_only_what_the_file_does_not_say(office):
    silent = {"ident": "B", "latitude": "50.2", "longitude": "8.5"}
    office.receive([obstacle("A"), silent], kind="stand", accuracy="0.4", aerodrome="zzex")
    listed = {
        p["ident"]: (p["kind"], p["accuracy_m"], p["aerodrome"]) for p in list_points(office.reader)
    }
    assert listed == {"A": ("obstacle", 5, "ZZEX"), "B": ("stand", 0.4, "ZZEX")}


def test_a_failed_checksum_refuses_the_file_and_is_in_the_trail(office):
    path = office.table(obstacles(2))
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    path.with_name(path.name + ".sha256").write_text(f"{digest}  {path.name}\n")
    path.write_bytes(path.read_bytes().replace(b"250.5", b"250.6", 1))
    with pytest.raises(RefusedError, match="nothing of it is stored"):
        office.receive(path)
    assert list_batches(office.reader) == []
    event = audit_log(office.reader)[0]
    assert (event.action, event.actor) == ("import-refused", "operator1")
    assert hashlib.sha256(path.read_bytes()).hexdigest() in event.reason


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--kind"),
        ({"kind": "mast"}, "use one of: threshold"),
        ({"kind": "obstacle", "accuracy": "0"}, "perfect"),
        ({"kind": "obstacle", "accuracy": "good"}, "--accuracy"),
    ],
)
def test_wrong_options_store_nothing(sqlite_office, options, message):
    with pytest.raises(InputError, match=message):
        sqlite_office.receive([{"ident": "A", "latitude": "50.1", "longitude": "8.5"}], **options)
    assert list_batches(sqlite_office.reader) == []


def test_an_identifier_with_a_control_character_is_quarantined(office):
    receipt = office.receive([obstacle("A\x07B"), obstacle("C", latitude="50.2")])
    assert (receipt.accepted, receipt.quarantined) == (1, 1)
    assert show_batch(office.reader, receipt.batch)["findings"][0]["field"] == "ident"


def test_only_an_operator_imports(office):
    with pytest.raises(DeniedError, match="role operator"):
        import_file(office.approver, office.table([obstacle()]), Provenance("Survey office"))


def test_points_are_found_by_name_place_and_kind(office):
    office.receive([*obstacles(12), threshold(), threshold(kind="runway-end", longitude="8.549")])

    def idents(*arguments, **options):
        return [point["ident"] for point in list_points(office.reader, *arguments, **options)]

    assert idents("mast1") == ["MAST1", "MAST10", "MAST11", "MAST12"]
    assert idents("mast1", limit=2, offset=1) == ["MAST10", "MAST11"]
    assert idents("zzex") == idents("RWY 9") == ["09", "09"]
    assert idents("", Selection(kinds=("runway-end",))) == ["09"]
    with pytest.raises(InputError, match="several points"):
        show_point(office.reader, "09")
    assert show_point(office.reader, "runway-end:ZZEX/9")["longitude"] == 8.549


def test_a_point_keeps_its_senders_uuid_and_a_clash_is_told(office):
    first, second = (f"0000000{n}-0000-4000-8000-000000000000" for n in (1, 2))
    office.receive([obstacle(uuid=first)])
    receipt = office.receive([obstacle(uuid=second), obstacle("B", latitude="50.2", uuid=first)])
    assert {(f.ident, f.rule) for f in receipt.findings} == {
        ("MAST1", "uuid-differs"),
        ("B", "uuid-in-use"),
    }
    assert show_point(office.reader, first)["ident"] == "MAST1"


def test_a_reference_point_belongs_to_its_own_aerodrome(sqlite_office):
    sqlite_office.release([threshold("ZZEX", kind="arp", aerodrome="")])
    assert set(sqlite_office.exported(selection=Selection(aerodromes=("ZZEX",)))) == {"ZZEX"}


def test_every_donlon_file_imports_even_one_without_points(sqlite_office):
    files = sorted(shared("aixm/donlon-2025").glob("*.xml"))
    receipts = [sqlite_office.receive(path) for path in files]
    assert len(receipts) == 26
    assert all(receipt.records and not receipt.quarantined for receipt in receipts)
    empty = [receipt for receipt in receipts if not receipt.points]
    assert empty
    assert all(sum(receipt.passed_over.values()) == receipt.records for receipt in empty)


def test_an_import_finds_the_offices_named_operations(sqlite_office):
    definition = 'method = "null"\ncrs = "EPSG:4258"\naccuracy_m = 12\n'
    (sqlite_office.folder / "ours.toml").write_text(definition)
    change_setting(sqlite_office.admin, "operations-dir", str(sqlite_office.folder))
    sqlite_office.receive([obstacle()], operation="ours")
    point = show_point(sqlite_office.reader, "MAST1")
    assert (point["operation"], point["accuracy_m"]) == ("ours", pytest.approx(13, abs=0.01))
