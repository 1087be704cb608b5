"""Time aisdata beside the usual tools, and print the tables of docs/performance.md.

python -m benchmarks.speed
python -m benchmarks.speed --rows import export --points 100000 --runs 1
"""

import argparse
import gzip
import os
import platform
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from collections import defaultdict
from importlib.metadata import version
from pathlib import Path

from benchmarks import stores, users
from benchmarks.processes import (
    AISDATA,
    ROOT,
    Comparison,
    compile_package,
    print_table,
    timed,
    timed_in,
)

STORE_ROWS = ("import", "export", "audit", "postgres", "growth")
ROWS = ("check", "start", *STORE_ROWS, "aixm", "versions", "web")
FAA_FILE = ROOT.parent / "shared" / "data" / "arinc424" / "FAACIFP18_230126.gz"
LIBRARIES = ("pandas", "pyarrow", "numpy", "pyproj", "sqlalchemy", "lxml", "arinc424")
STEPS = ("import", "export", "audit verify")
FEW_POINTS = 1000
# AIXM files and stores of ten versions have this many times fewer points, to bound the run.
HEAVY = 20

SPLIT_LINES = """
import gzip, sys, arinc424
opened = gzip.open if sys.argv[1].endswith(".gz") else open
with opened(sys.argv[1], "rt") as lines:
    for line in lines:
        arinc424.Record().read(line)
"""


class Bench:
    def __init__(self, options, folder):
        self.options, self.folder = options, folder
        self.runs = range(options.runs)
        self.tables = defaultdict(list)

    def compare(self, table, work, beside, target, pairs):
        self.tables[table].append(Comparison(work, beside, target, list(pairs)))

    def beside_peer(self, *row):
        self.compare("Beside other tools", *row)

    def fresh(self, name):
        """The path of an output, with nothing left there from the last run."""
        for path in self.folder.glob(f"{name}*"):
            path.unlink()
        return self.folder / name

    def check(self):
        path = self.options.faa_file.resolve()
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as lines:
            work = f"`check` {path.name}, {sum(1 for _ in lines):,} lines"
        pairs = (
            # A file with errors has been checked none the less.
            (
                timed(*AISDATA, "check", path, statuses=(0, 1)),
                timed(sys.executable, "-c", SPLIT_LINES, path),
            )
            for _ in self.runs
        )
        self.beside_peer(work, "`arinc424` splitting the lines", "0.5", pairs)

    def start(self):
        for command in ("--help", "airac"):
            pairs = (
                (timed(*AISDATA, command), timed(sys.executable, "-c", "import pandas"))
                for _ in self.runs
            )
            self.beside_peer(f"`aisdata {command}`", "`import pandas`", "1.0", pairs)

    def imported(self, case):
        store = shutil.copy(case.before, self.fresh("imported.db"))
        return timed_in(store, *case.import_command)

    def exported(self, case):
        store = stores.released_store(case, self.folder / "imported.db")
        output = self.fresh("exported").with_suffix(case.delivery.suffix)
        return timed_in(store, "export", "--format", case.format, "--output", output)

    def audited(self, case):
        store = stores.released_store(case, self.folder / "imported.db")
        return timed_in(store, "audit", "verify")

    def steps(self, case):
        costs = self.imported(case), self.exported(case), self.audited(case)
        return dict(zip(STEPS, costs, strict=True))

    def peer_import(self, case):
        """By the same operation, so that PROJ is spared choosing one for each point."""
        operation = f"urn:ogc:def:coordinateOperation:{stores.TO_WGS84.replace(':', '::')}"
        return timed(
            *("ogr2ogr", "-f", "GPKG", self.fresh("peer.gpkg"), case.delivery),
            *("-oo", "X_POSSIBLE_NAMES=longitude", "-oo", "Y_POSSIBLE_NAMES=latitude"),
            *("-oo", "KEEP_GEOM_COLUMNS=NO", "-oo", "AUTODETECT_TYPE=YES"),
            *("-s_srs", stores.ED50, "-t_srs", "EPSG:4326", "-ct", operation),
        )

    def peer_export(self):
        source = self.folder / "peer.gpkg"
        return timed(
            "ogr2ogr", "-f", "CSV", self.fresh("peer.csv"), source, "-lco", "GEOMETRY=AS_XY"
        )

    def store_run(self, case, small, rows):
        """One run of the rows that share an import. Each peer comes straight after ours."""
        run = {"import": self.imported(case)}
        if rows & {"import", "export"}:
            run["peer import"] = self.peer_import(case)
        if "postgres" in rows:
            with stores.postgres_store(os.environ["AISDATA_TEST_POSTGRES"]) as (url, self.postgres):
                run["postgres"] = timed_in(url, *case.import_command)
        if rows & {"export", "growth"}:
            run["export"] = self.exported(case)
        if "export" in rows:
            run["peer export"] = self.peer_export()
        if rows & {"audit", "growth"}:
            run["audit verify"] = self.audited(case)
        return run, self.steps(small) if "growth" in rows else None

    def store(self, rows):
        points, seed = self.options.points, self.options.seed
        case, small = (stores.table_case(self.folder, n, seed) for n in (points, points // 10))
        runs = [self.store_run(case, small, rows) for _ in self.runs]

        def add(row, ours, theirs, *words):
            if row in rows:
                self.beside_peer(*words, ((run[ours], run[theirs]) for run, _ in runs))

        work = f"`import` {points:,} ED50 points into SQLite"
        add("import", "import", "peer import", work, "`ogr2ogr` into a GeoPackage", "0.6")
        add("export", "export", "peer export", "`export` them as CSV", "`ogr2ogr` to CSV", "1.0")
        add("audit", "audit verify", "import", "`audit verify`", "the import", "0.5")
        if "postgres" in rows:
            work = f"the import into PostgreSQL {self.postgres}"
            add("postgres", "postgres", "import", work, "into SQLite", "1.5")
        if "growth" in rows:
            self.growth(f"CSV, {points:,} points", small, runs)

    def growth(self, title, small, runs):
        for step in STEPS:
            pairs = ((many[step], few[step]) for many, few in runs)
            self.compare("Growth", f"`{step}`: {title}", f"{small.points:,}", "12; 600 MB", pairs)

    def heavy_growth(self, title, make_case):
        points = self.options.points // HEAVY
        case, small = (make_case(self.folder, n, self.options.seed) for n in (points, points // 10))
        title = title.format(points=points, megabytes=case.delivery.stat().st_size / 1e6)
        self.growth(title, small, [(self.steps(case), self.steps(small)) for _ in self.runs])

    def aixm(self):
        self.heavy_growth("AIXM, {points:,} points in {megabytes:,.0f} MB", stores.aixm_case)

    def versions(self):
        self.heavy_growth("ten versions of {points:,} points", stores.versions_case)

    def web(self):
        options, few = self.options, min(FEW_POINTS, self.options.points // 10)

        def office(points):
            store = stores.released_store(stores.table_case(self.folder, points, options.seed))
            return users.logged_in(store, points, options.users, options.seed)

        with office(options.points) as large, office(few) as small:
            runs = [
                [users.waits(each, options.rounds) for each in (large, small)] for _ in self.runs
            ]
        table = f"{options.users} users at once: waits at the 95th percentile"
        for name in runs[0][0]:
            pairs = ((first[name], second[name]) for first, second in runs)
            target = "" if name == users.CHECK else "2"
            self.compare(table, f"{name}, {options.points:,} points", f"{few:,}", target, pairs)


def lacking(row, options):
    """What a row needs and this machine has not."""
    if row == "check" and not options.faa_file.exists():
        return "an FAA file in --faa-file"
    if row in ("import", "export") and not shutil.which("ogr2ogr"):
        return "GDAL's ogr2ogr"
    if row == "postgres" and not os.environ.get("AISDATA_TEST_POSTGRES"):
        return "a server's URL in AISDATA_TEST_POSTGRES"
    return ""


def machine():
    facts = Path("/proc/cpuinfo")
    named = facts.exists() and re.search(r"model name\s*: (.*)", facts.read_text())
    memory_gb = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    versions = [f"Python {platform.python_version()}", f"SQLite {sqlite3.sqlite_version}"]
    versions += [f"{name} {version(name)}" for name in LIBRARIES]
    if shutil.which("ogr2ogr"):
        versions.append(subprocess.check_output(["ogr2ogr", "--version"], text=True).split(",")[0])
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, {memory_gb:.0f} GB, "
        f"{platform.system()}; load {os.getloadavg()[0]:.1f} at the start.\n{', '.join(versions)}."
    )


def run(options, folder):
    print(f"{machine()}\nRuns: {options.runs}. Seed: {options.seed}.")
    for row in options.rows:
        if need := lacking(row, options):
            print(f"Not measured: {row}, which needs {need}.")
    rows = {row for row in options.rows if not lacking(row, options)}
    compile_package()
    bench = Bench(options, folder)
    try:
        for name in ("check", "start", "store", "aixm", "versions", "web"):
            if name in rows:
                getattr(bench, name)()
            elif name == "store" and rows & set(STORE_ROWS):
                bench.store(rows)
    finally:
        # What was measured before a failure is still worth having.
        for title, comparisons in bench.tables.items():
            print_table(title, comparisons)


def parsed(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=ROWS)
    parser.add_argument("--points", type=int, default=1_000_000, help="in the largest store")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--users", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=5, help="requests of a kind by each user")
    parser.add_argument("--faa-file", type=Path, default=FAA_FILE, help="a whole CIFP delivery")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args(arguments)
    if options.points < 10 * HEAVY or min(options.runs, options.users, options.rounds) < 1:
        parser.error(f"give at least {10 * HEAVY} points, and one run, user and round")
    return options


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="aisdata-speed-") as scratch:
        run(parsed(), Path(scratch))
