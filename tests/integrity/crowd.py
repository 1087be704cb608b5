"""Several processes that import, key, approve and publish in one store at once."""

from contextlib import suppress

from aisdata.model.errors import RefusedError
from aisdata.workflow.approval import approve
from aisdata.workflow.importing import import_file
from aisdata.workflow.keying.entering import save_entry
from aisdata.workflow.keying.finishing import finish_round
from aisdata.workflow.keying.jobs import open_job
from aisdata.workflow.publication.checking import check_package
from aisdata.workflow.source_options import Provenance, SourceOptions
from aisdata.workflow.verification import verify_by_sight
from tests.integrity.kills import forking, in_child, masts, require_intact
from tests.office import obstacle
from tests.publication.packages import issued, rows, set_up

POINTS = 5
SOURCE = Provenance("Survey office", reference="Report 1")
TIMEOUT_S = 900


def work_together(office, writers, rounds):
    """Returns how many steps the writers recorded."""
    folder = set_up(office, first_cycle="2602")
    # Rival versions of one point, the later to the north; all try to approve the last.
    rivals = [
        office.verified([obstacle("RIVAL", latitude=f"50.000{n:02}00")]) for n in range(writers + 1)
    ]
    files = [office.table(masts(n * POINTS, POINTS)) for n in range(writers * rounds)]
    [(before,)] = office.sql("SELECT max(id) FROM audit_events")
    start = forking().Barrier(writers, timeout=TIMEOUT_S)
    children = [
        in_child(office, _writer, office, start, (rivals[n], rivals[-1]), files[n::writers])
        for n in range(writers)
    ]
    for child in children:
        child.join(TIMEOUT_S)
    assert [child.exitcode for child in children] == [0] * writers
    require_intact(office)
    [(after,)] = office.sql("SELECT max(id) FROM audit_events")

    approvals = "SELECT batch_id FROM decisions WHERE outcome = 'approved' ORDER BY id"
    won = [batch for (batch,) in office.sql(approvals) if batch in rivals]
    assert won == sorted(set(won)), "an approval was stale, or was given twice"
    issued(office, cycle="2602")
    names = [name for (name,) in office.sql("SELECT correction FROM packages ORDER BY id")]
    assert names == list(range(len(names)))
    packages = sorted(folder.glob("[!.]*"), key=lambda path: (len(path.name), path.name))
    assert [check_package(path)["ok"] for path in packages] == [True] * len(names)
    published = rows(packages[-1] / f"{packages[-1].name}.csv")
    imported = {row["ident"] for row in masts(0, len(files) * POINTS)}
    assert set(published) == {"RIVAL", *imported, *(path.stem.upper() for path in files)}
    assert float(published["RIVAL"]["latitude"]) == float(f"50.000{writers:02}")
    return after - before


def _writer(office, start, rivals, files):
    start.wait()
    for batch in rivals:
        with suppress(RefusedError):
            approve(office.approver, batch, "2602")
    for path in files:
        batch = import_file(office.operator1, path, SOURCE).batch
        verify_by_sight(office.verifier, batch, SOURCE.reference)
        approve(office.approver, batch, "2602")
        job = open_job(office.operator1, SOURCE, SourceOptions(kind="waypoint"), ["name"])
        cells = {
            "ident": path.stem.upper(),
            "latitude": f"51.{job:04}000",
            "longitude": "8.5000000",
        }
        for operator in (office.operator1, office.operator2):
            assert save_entry(operator, job, cells).saved
            keyed = finish_round(operator, job)
        approve(office.approver, keyed.receipt.batch, "2602", limitation="Accuracy unknown")
        issued(office, cycle="2602")
