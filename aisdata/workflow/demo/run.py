"""The demonstration's steps."""

import re
import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from aisdata.model.errors import InputError, RefusedError
from aisdata.model.finding import errors_among
from aisdata.workflow.access import Actor
from aisdata.workflow.approval import approve
from aisdata.workflow.auditing import verify_store
from aisdata.workflow.checking import check_file
from aisdata.workflow.demo import aerodrome
from aisdata.workflow.exporting import export_file
from aisdata.workflow.founding import create_office
from aisdata.workflow.importing import import_file
from aisdata.workflow.keying.entering import save_entry
from aisdata.workflow.keying.finishing import RoundResult, finish_round
from aisdata.workflow.keying.jobs import open_job
from aisdata.workflow.keying.views import show_job
from aisdata.workflow.people import add_user
from aisdata.workflow.point_views import show_point
from aisdata.workflow.source_options import Provenance, SourceOptions
from aisdata.workflow.verification import verify_by_sight

_ROLES = {
    "operator1": ["operator"],
    "operator2": ["operator", "verifier"],
    "approver": ["approver"],
}
_EXPORTS = {"arinc424": "ZZEX.dat", "uddf": "ZZEX.uddf", "aixm": "ZZEX.xml", "csv": "ZZEX.csv"}
_PLACE = SourceOptions(
    aerodrome=aerodrome.AERODROME, region=aerodrome.REGION, vertical_datum="EGM96"
)

Tell = Callable[..., None]
"""Takes a step's title, then its lines."""


@dataclass(frozen=True)
class Demo:
    database: Path
    passwords: dict[str, str]


def unused_folder(name: str) -> Path:
    """`name`, or with the first number after it that no folder has."""
    names = (name if number == 1 else f"{name}-{number}" for number in count(1))
    return next(path for path in map(Path, names) if not path.exists())


def run_demo(folder: Path, tell: Tell) -> Demo:
    """Leave a database and exports in a new or empty folder."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is in use; name a new or empty folder")
    folder.mkdir(parents=True, exist_ok=True)
    demo = Demo(folder / "aisdata.db", {name: secrets.token_hex(6) for name in (*_ROLES, "admin")})
    admin = create_office(demo.database, "admin", demo.passwords["admin"])
    with admin.store as store:
        for name, roles in _ROLES.items():
            add_user(admin, name, roles, demo.passwords[name])
        first, second, approver = (Actor(store, name) for name in _ROLES)
        batches = [_receive_survey(first, second, folder, tell), _key_runway(first, second, tell)]
        approved = sum(approve(approver, batch, "now").approved for batch in batches)
        tell("Approval", f"approver, who entered none of it, approves {approved} points from now.")
        _export(approver, folder, tell)
        trail = verify_store(approver)
        trail.require_ok()
        tell(
            "Audit trail",
            f"{trail.events} events and {trail.records} record CRCs recomputed: intact. Head "
            f"{trail.head.hash[:16]}…",
        )
    return demo


def _receive_survey(operator: Actor, verifier: Actor, folder: Path, tell: Tell) -> int:
    path = folder / "survey-ed50.csv"
    path.write_text(aerodrome.SURVEY, encoding="utf-8")
    options = replace(_PLACE, crs=aerodrome.SURVEY_CRS, operation=aerodrome.SURVEY_OPERATION)
    receipt = import_file(operator, path, Provenance("Example Survey Office"), options)
    point = show_point(operator, "vor:EXV")
    tell(
        "A survey arrives",
        f"{receipt.records} points on ED50 / UTM 32N go to WGS 84 by {point['operation']}.",
        f"VOR EXV: {point['position']}, good to {point['accuracy_m']:.2f} m, CRC "
        f"{point['crc32q']}.",
    )
    checked = verify_by_sight(verifier, receipt.batch, "Example survey report, schedule of points")
    tell(
        "A blunder is quarantined",
        *(f"Line {f.line}, {f.ident}: {_gist(f.message)}" for f in errors_among(receipt.findings)),
        f"{verifier.name} checks the other {checked.verified} points against the report.",
    )
    return receipt.batch


def _gist(message: str) -> str:
    """Without what is in brackets, to fit the screen."""
    return re.sub(r" \(.*\)", "", message)


def _key_runway(first: Actor, second: Actor, tell: Tell) -> int:
    source = Provenance("Example Survey Office", "RTK GNSS", reference="Example runway survey")
    options = replace(_PLACE, kind="threshold", accuracy="0.05", vertical_accuracy="0.1")
    job = open_job(first, source, options, aerodrome.THRESHOLD_FIELDS)

    def key(operator: Actor, *entries: dict[str, str]) -> RoundResult:
        for entry in entries:
            save_entry(operator, job, entry)
        return finish_round(operator, job)

    west, east = aerodrome.THRESHOLDS
    key(first, west, east)
    key(second, west, east | aerodrome.SLIP)
    [difference] = show_job(second, job)["differences"]
    [field] = difference["fields"]
    settled = key(second, east)
    if settled.receipt is None:
        raise RefusedError("the demonstration's keyings did not settle; please report this")
    tell(
        "A second keying catches a slip",
        f"{difference['point']}: "
        + ", ".join(f"{each['operator']} {each['value']}" for each in field["keyings"]),
        f"{difference['distance_m']:.1f} m apart, {field['slip']}. A third keying settles it.",
    )
    return settled.receipt.batch


def _export(actor: Actor, folder: Path, tell: Tell) -> None:
    made, checksums = [], set()
    for format, name in _EXPORTS.items():
        made.append(f"{format} {export_file(actor, format, folder / name).points} points")
        checksums.add(check_file(folder / name).account.file_crc)
    tell(f"Exports, read back; checksums: {', '.join(sorted(checksums))}", ", ".join(made) + ".")
