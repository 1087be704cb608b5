"""2043 has 14 cycles. One publication lives through it, and every package is compared in full."""

from datetime import date, timedelta

import pytest

from aisdata.store.carriage import packages_carrying
from aisdata.workflow.access import log_in_by_token
from aisdata.workflow.approval import approve, reject
from aisdata.workflow.people import add_token
from aisdata.workflow.publication.checking import check_package
from aisdata.workflow.publication.issuing import reissue
from aisdata.workflow.publication.running import run_scheduled
from aisdata.workflow.publication.status import publication_status
from aisdata.workflow.verification import verify_by_sight
from aisdata.workflow.withdrawal import withdraw
from tests.office import obstacle
from tests.publication.packages import contents, listing, manifest, rows, set_day, set_up

EFFECTIVE = "01-01 01-29 02-26 03-26 04-23 05-21 06-18 07-16 08-13 09-10 10-08 11-05 12-03 12-31"
DATES = {f"43{n:02d}": f"2043-{day}" for n, day in enumerate(EFFECTIVE.split(), 1)}
DATES["4401"] = "2044-01-28"
A, B, C = obstacle("A"), obstacle("B", latitude="50.2"), obstacle("C", latitude="50.3")
A_MOVED, C_HIGHER = A | {"latitude": "50.1001"}, C | {"elevation_m": "252"}
D = obstacle("D", latitude="50.4")

# Package: the day that it goes out, its points, and its changes.
EXPECTED = {
    "4301": ("2042-11-20", [A, B], {"A": "new", "B": "new"}),
    "4302": ("2042-12-18", [A, B], {}),
    "4303": ("2043-01-15", [A_MOVED, B, C], {"A": "moved", "C": "new"}),
    "4304": ("2043-02-12", [A_MOVED, B, C], {}),
    "4305": ("2043-03-12", [A_MOVED, C], {"B": "withdrawn"}),
    "4306": ("2043-04-09", [A_MOVED, C], {}),
    "4304-correction-1": ("2043-04-14", [A_MOVED, B, C_HIGHER], {"C": "changed"}),
    "4305-correction-1": ("2043-04-14", [A_MOVED, C_HIGHER], {"C": "changed"}),
    "4306-correction-1": ("2043-04-14", [A_MOVED, C_HIGHER], {"C": "changed"}),
    "4307": ("2043-05-07", [A_MOVED, C_HIGHER], {}),
    "4308": ("2043-08-01", [A_MOVED, C_HIGHER], {}),
    "4309": ("2043-08-01", [A_MOVED, B, C_HIGHER], {"B": "new"}),
    "4310": ("2043-08-01", [A_MOVED, B, C_HIGHER], {}),
    "4311": ("2043-08-27", [A_MOVED, B, C_HIGHER], {}),
    "4312": ("2043-09-24", [A_MOVED, B, C_HIGHER], {}),
    "4312-correction-1": ("2043-09-28", [A_MOVED, B, C_HIGHER, D], {"D": "new"}),
    "4312-correction-2": ("2043-10-01", [A_MOVED, B, C_HIGHER], {"D": "withdrawn"}),
    "4313": ("2043-10-22", [A_MOVED, B, C_HIGHER], {}),
    "4314": ("2043-11-19", [A_MOVED, B, C_HIGHER], {}),
    "4401": ("2043-12-17", [A_MOVED, B, C_HIGHER], {}),
}


def withdraw_b(office):
    batch = withdraw(office.operator2, ["B"], "Taken down", "4305").batch
    verify_by_sight(office.verifier, batch, "The owner's letter")
    approve(office.approver, batch, "4305")


def live_through_the_year(office):
    """Returns each package's bytes as they were on the day that it went out."""
    batches = []
    work = {
        "2042-11-10": lambda: office.release([A, B], "4301"),
        "2042-12-01": lambda: office.release([A_MOVED, C], "4303"),
        "2042-12-02": lambda: office.verified([obstacle("UNAPPROVED", latitude="50.5")]),
        "2043-03-01": lambda: withdraw_b(office),
        # Backdated to 4303, which is over by now and so gets no correction.
        "2043-04-14": lambda: office.release([C_HIGHER], "4303"),
        "2043-05-10": lambda: office.release([B], "4309"),
        "2043-09-28": lambda: batches.append(office.release([D], "4312")),
        "2043-10-01": lambda: reject(office.approver, batches[0], "Not to be built"),
    }
    set_day(office, "2042-11-10")
    out = set_up(
        office, lead_days=None, first_cycle="4301", recipients=("Chart office", "Data house")
    )
    scheduler = log_in_by_token(office.store, add_token(office.approver, "cron", publish_only=True))
    days = {*work, *(day for day, _, _ in EXPECTED.values())}
    eves = {str(date.fromisoformat(day) - timedelta(1)) for day in days}
    first_seen = {}
    for day in sorted(days | eves)[1:]:
        set_day(office, day)
        work.get(day, lambda: None)()
        if "2043-05-11" < day < "2043-08-01":
            [status] = publication_status(scheduler)
            assert (status["state"], len(status["due"])) == ("late", 3)
            continue
        done = run_scheduled(scheduler, office.folder / "key")
        assert done.ok, done
        wanted = [f"nav-{name}" for name, (issued, _, _) in EXPECTED.items() if issued == day]
        assert (day, [package.name for package in done.issued]) == (day, wanted)
        first_seen |= {name: contents(out / name) for name in wanted}
    return out, first_seen


def values(points):
    return {p["ident"]: (float(p["latitude"]), float(p["elevation_m"])) for p in points}


def test_a_year_of_fourteen_cycles(office):
    out, first_seen = live_through_the_year(office)

    assert listing(out) == sorted(f"nav-{name}" for name in EXPECTED)
    for name, (day, points, changes) in EXPECTED.items():
        package = out / f"nav-{name}"
        stated = manifest(package)
        assert contents(package) == first_seen[package.name]
        assert (stated["issued_at"][:10], stated["effective_at"][:10]) == (day, DATES[name[:4]])
        assert values(rows(package / f"nav-{name}.csv").values()) == values(points)
        assert {i: row["change"] for i, row in rows(package / "changes.csv").items()} == changes
        assert (package / "NIL.txt").exists() == (not changes)
        head = stated["audit_head"]
        assert office.sql(f"SELECT hash FROM audit_events WHERE id = {head['event_id']}") == [
            (head["hash"],)
        ]
        checked = check_package(package, office.folder / "key.pub")
        assert (checked["ok"], checked["record_crc"]["match"]) == (True, len(points))

    # A degree of the meridian at 50° N is 111,229 m.
    moved = rows(out / "nav-4303" / "changes.csv")["A"]
    assert float(moved["moved_m"]) == pytest.approx(11.123, abs=0.001)
    corrected = rows(out / "nav-4305-correction-1" / "changes.csv")["C"]
    assert corrected["details"] == "elevation_m: 250.5 to 252"
    assert manifest(out / "nav-4307")["previous"] == "nav-4306-correction-1"

    with office.store.reading() as connection:
        carried = packages_carrying(connection, [int(corrected["previous_version"]), 10**6])
    assert [each.package.name for each in carried] == [f"nav-430{n}" for n in (3, 4, 5, 6)]
    assert carried[0].package.recipients == ["Chart office", "Data house"]

    for name in ("nav-4305", "nav-4312-correction-1"):
        again = reissue(office.approver, name, office.folder / "again", office.folder / "key")
        assert contents(again.path) == first_seen[name]
