"""The names that programs rely on. `python -m tests.surface` adds new ones to `surface.txt`.

A line of that file is never changed or removed.
"""

import inspect
import json
import tempfile
from contextlib import chdir
from itertools import chain
from pathlib import Path

import aisdata
from aisdata.model.vocabulary import Kind, Use
from aisdata.quality.other_findings import OTHER_FINDINGS
from aisdata.quality.validation import RULES, THRESHOLDS
from aisdata.web.app import create_app
from aisdata.workflow.settings import SETTINGS
from tests import reference
from tests.office import Office, found_office, obstacle, obstacles

PINNED = Path(__file__).with_name("surface.txt")

# Objects whose keys are data, not names of ours.
_DATA_KEYS = {"attributes", "cells", "columns", "details", "facts", "options", "passed_over"}
_DATA_KEYS |= {"parameters", "read_as", "versions", "definition", "inputs"}

SCENARIO = """
operator1 check first.csv
operator1 convert first.csv --crs EPSG:4230 --operation EPSG:1133
operator1 seal first.csv
operator1 crc 123
operator1 operations EPSG:4230
operator1 advise first.csv
operator1 measure 50N8E 51N8E
operator1 airac
operator1 rules
operator1 catalogue
operator1 selftest
operator1 import first.csv --originator Survey
verifier verify 1 --against first.csv
approver approve 1 --effective 2026-01-01
operator1 import second.csv --originator Survey
verifier verify 2 --against first.csv
operator1 batch compare 2 first.csv
operator1 batch list
operator1 batch show 2
operator1 point list
operator1 point show MAST1
operator1 point history MAST1
operator1 point impact MAST1
approver reject 2 --reason Wrong
operator1 export --format arinc424 --output out.dat
operator1 diff first.csv second.csv
approver publish add nav --format csv --to out --from 2601 --lead-days 0
approver publish run --cycle 2601
approver publish status
approver publish list
operator1 check out/nav-2601
operator1 key open --originator Survey --reference Report --kind obstacle
operator1 key list
operator1 key show 1
operator1 point withdraw MAST2 --reason Demolished --effective now
operator1 nc list
operator1 nc show 1
operator1 inventory
operator1 quality
operator1 token add script
operator1 token list
admin user set reader --role reader
admin user list
admin backup copy.db
admin audit log
admin audit verify
admin audit export --batch 1 --output bundle.zip
"""


def _python():
    for name in aisdata.__all__:
        value = getattr(aisdata, name)
        yield f"python {name}"
        calls = {name: value} if inspect.isfunction(value) else {}
        if value is aisdata.Office:
            calls = {f"{name}.{n}": call for n, call in vars(value).items() if n[0] != "_"}
        for called, call in calls.items():
            for place, each in enumerate(inspect.signature(call).parameters.values()):
                where = f" at {place}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
                yield f"python {called}({each.name}{where})"


def _commands():
    for words, command in reference.commands():
        yield f"command {' '.join(words)}"
        yield from (f"command {' '.join(words)} {flag}" for flag in reference.flags(command))


def _keys(value, path):
    if isinstance(value, list):
        for each in value:
            yield from _keys(each, f"{path}[]")
    elif isinstance(value, dict):
        for key, each in value.items():
            yield f"{path}.{key}"
            if key not in _DATA_KEYS:
                yield from _keys(each, f"{path}.{key}")


def _json_keys(office):
    office.table(obstacles(2)).rename("first.csv")
    changed = [obstacle(elevation_m="251", accuracy_m=""), obstacle("BAD", latitude="95")]
    office.table(changed).rename("second.csv")
    names = dict(reference.commands())
    for user, *words in map(str.split, SCENARIO.strip().splitlines()):
        ran = office.run(user, *words, "--json")
        assert ran.out, (words, ran.err)
        assert "error" not in ran.json, (words, ran.err)
        command = words[:2] if tuple(words[:2]) in names else words[:1]
        yield from _keys(ran.json, f"json {' '.join(command)} ")
    for manifest in ("out.dat.manifest.json", "out/nav-2601/manifest.json"):
        yield from _keys(json.loads(Path(manifest).read_text("utf-8")), "manifest ")


def _routes(office):
    described = create_app(office.store).openapi()
    for path, methods in described["paths"].items():
        for method, operation in methods.items():
            yield f"route {method.upper()} {path}"
            for parameter in operation.get("parameters", ()):
                yield f"route {method.upper()} {path} {parameter['name']}"
    for name, schema in described["components"]["schemas"].items():
        yield from (f"schema {name}.{key}" for key in schema.get("properties", ()))


def surface(folder):
    found_office(folder / "office.db")
    office = Office(str(folder / "office.db"), folder)
    with office.store, chdir(folder):
        return {
            *_python(),
            *_commands(),
            *_json_keys(office),
            *_routes(office),
            *(f"kind {kind}" for kind in Kind),
            *(f"use {use}" for use in Use),
            *(f"rule {rule.name}" for rule in chain(RULES, *OTHER_FINDINGS.values())),
            *(f"setting {name}" for name in SETTINGS),
            *(f"setting threshold.{name}" for name in THRESHOLDS),
        }


def pinned():
    return set(PINNED.read_text("utf-8").splitlines())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = sorted(pinned() | surface(Path(scratch)))
    PINNED.write_text("\n".join(lines) + "\n", encoding="utf-8")
