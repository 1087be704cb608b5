"""Time and memory of publishing many points: python benchmarks/publishing.py [POINTS]. POSIX."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

HEADINGS = "ident,kind,latitude,longitude,elevation_m,vertical_datum,accuracy_m,vertical_accuracy_m"
PASSWORD = "only for the benchmark"


def write_obstacles(path, numbers, shift_deg=0.0):
    with path.open("w") as out:
        print(HEADINGS, file=out)
        for n in numbers:
            latitude, longitude = 48 + n // 1000 / 500 + shift_deg, 8 + n % 1000 / 500
            print(f"M{n},obstacle,{latitude:.7f},{longitude:.7f},250.5,EGM96,5,3", file=out)


def measure(folder, points):
    def run(user, *arguments, label=""):
        login = {"AISDATA_USER": user, "AISDATA_PASSWORD": PASSWORD}
        process = subprocess.Popen(
            [sys.executable, "-m", "aisdata", *map(str, arguments)],
            env=os.environ | login | {"AISDATA_DB": str(folder / "aisdata.db")},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        with process.stdin as stdin:
            stdin.write(PASSWORD.encode())
        _, status, used = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"aisdata {arguments} failed")
        if label:
            cpu_s, peak_mb = used.ru_utime + used.ru_stime, used.ru_maxrss / 1024
            print(f"{label}: {cpu_s:.1f} s of CPU, {peak_mb:.0f} MB", flush=True)

    def release(batch, numbers, shift_deg, cycle):
        write_obstacles(folder / "points.csv", numbers, shift_deg)
        run("operator", "import", folder / "points.csv", "--originator", "Survey office")
        run("approver", "verify", batch, "--sighted", "Survey report")
        run("approver", "approve", batch, "--effective", cycle)

    run("admin", "init", "--admin", "admin")
    for name, roles in (("operator", "operator"), ("approver", "verifier,approver")):
        run("admin", "user", "add", name, "--role", roles, "--password-stdin")
    release(1, range(points), 0, "8901")
    release(2, range(0, points, 100), 0.00001, "8902")
    run("approver", "publish", "add", "all", "--format", "csv", "--to", folder, "--from", "8901")
    run("approver", "publish", "run", "--cycle", "8901", label="First package")
    run("approver", "publish", "run", "--cycle", "8902", label="Next package, 1 % moved")
    run("approver", "publish", "run", label="Only the regular check due")
    run("approver", "publish", "run", label="Nothing due")
    run("approver", "check", folder / "all-8902", label="Check")
    run("approver", "diff", folder / "all-8901", folder / "all-8902", label="Diff of the two")


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        measure(Path(temporary), int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
