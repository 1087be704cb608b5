"""Fuzz the readers. Anything but a result or one of aisdata's own errors is a finding.

Run it from the root, with atheris installed: `python -m benchmarks.fuzz [CPU_SECONDS [TARGET...]]`.
The input of each finding is left in `build/fuzz`.
"""

import multiprocessing
import os
import random
import re
import sys
import tempfile
import time
import traceback
from contextlib import suppress
from pathlib import Path

import atheris

from tests.needs import SHARED_DATA

FINDINGS = Path("build/fuzz")
FORMATS = ("arinc424", "uddf", "aixm", "geojson", "csv", "xlsx")
# The first lines of real files, where they are at hand.
REAL = {
    "arinc424": [("arinc424/derived-kcos-resealed.dat", 30)],
    "uddf": [("uddf/MFR_v1.05_partial_collapsed.txt", 60)],
    "dof": [("dof/11-DC.Dat", 8), ("dof/CHG.extract.DAT", 10)],
    "csv": [("tables/uk_enr41_navaids.csv", 5), ("tables/helsinki_runways.csv", 5)],
    "aixm": [("aixm/aixm45/france-airspaces-hand-edited.xml", 10_000)],
}
TYPED = ("50°01′48.12″N 008°33′00.5″W", "500148.12N0083300W", "-8.55", "1 310,5 ft", "2601")
AWKWARD = [
    *(b"", b" ", b"-", b".", b"0", b"-0", b"99", b"60", b"9" * 25, b"1e999", b"1e-999", b"NaN"),
    *(
        b"inf",
        b"null",
        b"true",
        b"[]",
        b"{}",
        b"1 2 3",
        b"0000-00-00",
        b"\0",
        b"\xff",
        "²٣".encode(),
    ),
]


def read_file(content, folder):
    from aisdata.exchange.readers import read_delivery
    from aisdata.workflow.source_options import SourceOptions

    (folder / "input").write_bytes(content)
    for _ in read_delivery(folder / "input", SourceOptions())[1]:
        pass


def read_typed(content, _):
    from aisdata.model.airac import parse_when
    from aisdata.model.angle import Axis
    from aisdata.model.clock import system_clock
    from aisdata.model.coordinates import parse_angle, parse_position
    from aisdata.model.errors import InputError
    from aisdata.model.length import parse_length

    text = content.decode(errors="replace")
    for parse, *more in (
        (parse_position,),
        (parse_angle, Axis.LONGITUDE),
        (parse_length, "m"),
        (parse_when, system_clock()),
    ):
        with suppress(InputError):
            parse(text, *more)


def mutated(content, longest, seed):
    """libFuzzer's changes mostly break a file's frame, so half of the time change values in it."""
    chance = random.Random(seed)
    values = list(re.finditer(rb"[-+.\w]+(?=[,|<\"\]\s])", content))
    if not values or chance.random() < 0.5:
        return atheris.Mutate(content, longest)
    changed, fixed = bytearray(content), content[:1] not in b"<{" and b"," not in content[:80]
    count = min(len(values), chance.choice((1, 3, 20)))
    for value in sorted(chance.sample(values, count), key=re.Match.start, reverse=True):
        new = chance.choice(AWKWARD) if chance.random() < 0.7 else chance.choice(values)[0]
        start = chance.randrange(*value.span()) if fixed else value.start()
        changed[start : start + len(new) if fixed else value.end()] = new
    return bytes(changed[:longest])


def seeds_of_all(folder):
    from aisdata.store.database import Store
    from aisdata.workflow.access import Actor
    from aisdata.workflow.demo.run import run_demo
    from aisdata.workflow.exporting import export_file

    seeds = {"typed": [text.encode() for text in TYPED]}
    with Store.open(run_demo(folder / "demo", lambda *_: None).database) as store:
        for name in FORMATS:
            export_file(Actor(store, "approver"), name, folder / name)
            seeds[name] = [(folder / name).read_bytes()]
    for name, files in REAL.items():
        for path, lines in ((SHARED_DATA / file, lines) for file, lines in files):
            if path.exists():
                head = b"".join(path.read_bytes().splitlines(keepends=True)[:lines])
                seeds.setdefault(name, []).append(head)
    return seeds


def fuzz(name, seeds, folder, cpu_s, counts):
    """In a process of its own, as libFuzzer never returns."""
    from aisdata.model.errors import AisdataError

    target, places = read_typed if name == "typed" else read_file, set()
    (corpus := folder / f"corpus-{name}").mkdir()
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_bytes(seed)

    def attempt(content):
        if time.process_time() > cpu_s:
            os._exit(0)
        counts[0] += 1
        try:
            target(content, folder)
        except AisdataError:
            pass
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = [frame for frame in frames if "aisdata" in Path(frame.filename).parts][-1]
            place = f"{Path(last.filename).stem}-{last.lineno}-{type(error).__name__}"
            if place not in places:
                places.add(place)
                counts[1] += 1
                (FINDINGS / f"{name}-{place}").write_bytes(content)

    with (FINDINGS / f"{name}.log").open("w") as log:
        os.dup2(log.fileno(), sys.stderr.fileno())
    flags = ["fuzz", str(corpus), "-timeout=60", "-len_control=0", f"-artifact_prefix={FINDINGS}/"]
    atheris.Setup(flags, attempt, custom_mutator=mutated)
    atheris.Fuzz()


def main(cpu_s="20", *names):
    FINDINGS.mkdir(parents=True, exist_ok=True)
    forking, found = multiprocessing.get_context("fork"), 0
    with tempfile.TemporaryDirectory() as folder:
        with atheris.instrument_imports(include=["aisdata.exchange", "aisdata.model"]):
            seeds = seeds_of_all(Path(folder))
            for name in seeds.keys() - {"typed"}:
                read_file(seeds[name][0], Path(folder))
        print("| Reader | Inputs | Findings |\n| --- | --- | --- |", flush=True)
        for name in names or seeds:
            counts = forking.Array("q", 2, lock=False)
            arguments = (name, seeds[name], Path(folder), float(cpu_s), counts)
            (child := forking.Process(target=fuzz, args=arguments)).start()
            child.join()
            findings = counts[1] + bool(child.exitcode)  # A hang or a crash ends the process.
            found += findings
            print(f"| {name} | {counts[0]:,} | {findings} |", flush=True)
    return int(found > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
