"""The speed benchmark still runs, at a tiny size. No time is judged here."""

import pandas as pd
import pytest

from aisdata.store.database import Store
from benchmarks import speed, stores
from benchmarks.processes import Comparison, Cost, timed
from tests.needs import program, shared


def measured(capsys, folder, *arguments):
    """The first cell of each row of the tables."""
    speed.run(speed.parsed(["--points=200", "--runs=1", *arguments]), folder)
    lines = capsys.readouterr().out.splitlines()
    return [line.split(" | ")[0][2:] for line in lines if "**" in line]


def test_the_peer_does_the_same_conversion(capsys, tmp_path):
    program("ogr2ogr")
    rows = measured(capsys, tmp_path, "--rows", "import", "export", "audit")
    assert [row.split("`")[1] for row in rows] == ["import", "export", "audit verify"]
    ours, peers, source = (
        pd.read_csv(tmp_path / name, index_col="ident").sort_index()
        for name in ("exported.csv", "peer.csv", "table200.csv")
    )
    for axis, peer_axis in (("latitude", "Y"), ("longitude", "X")):
        assert ours[axis].tolist() == pytest.approx(peers[peer_axis].tolist(), abs=1e-8)
        assert (ours[axis] - source[axis]).abs().min() > 1e-4


def test_check(capsys, tmp_path):
    path = shared("arinc424/cifp-2604-excerpt.dat")
    [row] = measured(capsys, tmp_path, "--rows=check", f"--faa-file={path}")
    assert path.name in row


def test_users(capsys, tmp_path):
    rows = measured(capsys, tmp_path, "--rows=web", "--users=2", "--rounds=1")
    assert len(rows) == 4


@pytest.mark.parametrize(("case", "versions"), [(stores.aixm_case, 1), (stores.versions_case, 2)])
def test_every_made_up_point_is_released(tmp_path, monkeypatch, case, versions):
    monkeypatch.setattr(stores, "VERSIONS", versions)
    location = stores.released_store(case(tmp_path, 3, 1))
    with Store.open(str(location)) as store, store.reading() as connection:
        count = connection.exec_driver_sql("SELECT count(*) FROM versions").scalar()
    assert count == 3 * versions


def test_a_failed_command_gives_no_figure():
    with pytest.raises(RuntimeError, match="ended with 2"):
        timed(*speed.AISDATA, "no-such-command")


def test_the_ratio_is_the_median_of_each_runs_ratio():
    pairs = [(Cost(ours), Cost(theirs)) for ours, theirs in ((1, 10), (2, 1), (9, 10))]
    assert Comparison("", "", "", pairs).cells()[4] == "**0.90** (0.10 to 2.00)"
