import hashlib

import pytest

from aisdata.exchange.delivery import Chunk
from aisdata.exchange.readers import read_delivery
from aisdata.model.errors import DeniedError, RefusedError
from aisdata.workflow import screening
from aisdata.workflow.approval import approve
from aisdata.workflow.auditing import audit_log
from aisdata.workflow.settings import change_setting
from aisdata.workflow.source_options import SourceOptions
from aisdata.workflow.verification import (
    verify_against_copy,
    verify_by_origin_crc,
    verify_by_sight,
)
from tests.office import obstacle, obstacles, threshold


def test_the_originators_file_checksum_verifies_even_critical_data(office):
    path = office.table([threshold(), obstacle()])
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    path.with_name(path.name + ".sha256").write_text(f"{digest}  {path.name}\n")
    result = verify_by_origin_crc(office.operator1, office.receive(path).batch)
    assert (result.verified, result.unverified) == (2, 0)


def test_a_crc_made_at_intake_verifies_nothing(office):
    with pytest.raises(RefusedError, match="proves nothing"):
        verify_by_origin_crc(office.verifier, office.receive([obstacle()]).batch)


def test_a_record_crc_verifies_only_what_it_covers(office, monkeypatch):
    position = "latitude_uas,longitude_uas"
    coverage = ["*", f"{position},elevation_um", position, "ident,latitude_uas,elevation_um", ""]

    def with_crcs(path, options):
        account, chunks = read_delivery(path, options)
        return account, (Chunk(chunk.points.assign(origin_crc=coverage)) for chunk in chunks)

    monkeypatch.setattr(screening, "read_delivery", with_crcs)
    batch = office.receive(obstacles(5)).batch
    result = verify_by_origin_crc(office.verifier, batch)
    assert "only: latitude, longitude, elevation_m" in " ".join(result.notes)
    approve(office.approver, batch, "now", verified_only=True)
    assert set(office.exported()) == {"MAST1", "MAST2"}


def test_a_second_copy_catches_a_slipped_digit(office):
    same, first = obstacle("MAST2", latitude="50.2"), obstacle(longitude="0083000E")
    batch = office.receive([first | {"latitude": "500612.71N"}, same]).batch
    respelt = same | {"latitude": "501200N", "longitude": "0083000E"}
    copy = office.table([respelt, first | {"latitude": "500612.071N"}])
    result = verify_against_copy(office.verifier, batch, copy)

    assert (result.verified, result.unverified) == (1, 1)
    [slip] = result.differences
    assert (slip.ident, slip.field) == ("MAST1", "latitude")
    assert (slip.first, slip.second) == ("50°06′12.7100″N", "50°06′12.0710″N")
    assert slip.distance_m == pytest.approx(0.639 * 30.9, abs=0.02)  # 1″ is 30.9 m at 50° N.
    assert audit_log(office.reader)[0].details["differences"][0]["second"] == slip.second


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"elevation_m": "205.5"}, "elevation_m"),
        ({"accuracy_m": ""}, "accuracy_m"),
        ({"name": "Mast"}, "name"),
        ({"lighting": "red"}, "lighting"),
        ({"latitude": "unreadable"}, "point"),
    ],
)
def test_every_field_of_a_second_copy_counts(sqlite_office, change, field):
    batch = sqlite_office.receive([obstacle()]).batch
    copy = sqlite_office.table([obstacle(**change)])
    result = verify_against_copy(sqlite_office.verifier, batch, copy)
    assert (result.verified, [found.field for found in result.differences]) == (0, [field])


def test_a_point_in_only_one_copy_is_a_difference(office):
    held, first, second, third = obstacles(4)
    office.receive([held])
    batch = office.receive([held, first, second]).batch
    result = verify_against_copy(office.verifier, batch, office.table([held, first, third]))
    assert {(d.ident, d.first, d.second) for d in result.differences} == {
        ("MAST3", "present", "absent"),
        ("MAST4", "absent", "present"),
    }
    assert result.verified == 1


def test_a_copy_that_contradicts_itself_verifies_nothing(sqlite_office):
    batch = sqlite_office.receive([obstacle()]).batch
    copy = sqlite_office.table([obstacle(), obstacle(elevation_m="1")])
    assert verify_against_copy(sqlite_office.verifier, batch, copy).verified == 0


def test_a_second_copy_is_read_as_the_first_was(sqlite_office):
    path = sqlite_office.table([obstacle()])
    batch = sqlite_office.receive(path, crs="EPSG:4314", operation="EPSG:1777").batch
    as_wgs84 = SourceOptions(crs="EPSG:4326")
    assert not verify_against_copy(sqlite_office.verifier, batch, path, as_wgs84).verified
    assert verify_against_copy(sqlite_office.verifier, batch, path).verified == 1


def test_critical_data_needs_another_persons_copy(office):
    path = office.table([threshold(), obstacle()])
    batch = office.receive(path).batch
    own = verify_against_copy(office.operator1, batch, path)
    assert (own.method, own.verified, own.unverified) == ("own-second-copy", 1, 1)
    assert verify_by_sight(office.verifier, batch, "Report 25/7").verified == 0
    assert verify_against_copy(office.verifier, batch, path).verified == 1


def test_an_office_may_change_the_policy_and_the_trail_says_so(office):
    batch = office.receive([threshold()]).batch
    change_setting(office.admin, "verification.critical", "origin-crc, sighted", "One officer")
    assert verify_by_sight(office.verifier, batch, "Report 25/7").verified == 1
    [event] = audit_log(office.reader, action="setting")
    assert (event.details["to"], event.reason) == ("origin-crc, sighted", "One officer")


def test_sighting_is_by_another_person_with_the_role(office):
    batch = office.receive(obstacles(3)).batch
    with pytest.raises(RefusedError, match="another person"):
        verify_by_sight(office.operator1, batch, "Report 25/7")
    with pytest.raises(DeniedError):
        verify_by_sight(office.operator2, batch, "Report 25/7")
    result = verify_by_sight(office.verifier, batch, "Report 25/7", ["MAST2"])
    assert (result.verified, result.unverified) == (2, 1)
