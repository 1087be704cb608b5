"""Plant blunders in the real aerodromes of an FAA file, and count those that the rules catch.

    python -m benchmarks.blunders ../shared/data/arinc424/FAACIFP18_260319.gz

Blunders are planted after conversion, so that a reader or a datum's area catches none of them.
One is caught when a rule that did not name the point in the untouched file names it.
"""

import argparse
from collections import Counter
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from aisdata.exchange.delivery import Account, Chunk
from aisdata.model.catalogue import Catalogue
from aisdata.model.points import CHUNK_ROWS
from aisdata.model.units import UAS_PER_DEGREE, UAS_PER_MINUTE, UAS_PER_SECOND
from aisdata.quality.catalogues import DEFAULT_CATALOGUE, catalogue_text
from aisdata.quality.validation import Context, check_changes
from aisdata.workflow.screening import Intake, screen
from aisdata.workflow.source_options import SourceOptions

POSITION = ["latitude_uas", "longitude_uas"]
FEET_PER_METRE = 1 / 0.3048
HIGH_UM = 30_000_000
WITH_RUNWAYS = ("threshold", "arp with runways", "ltp", "localizer")
GROUPS = (*WITH_RUNWAYS, "arp alone")


def sign(column):
    return lambda points, random: points.assign(**{column: -points[column]})


def swap(points, random):
    return points.assign(latitude_uas=points["longitude_uas"], longitude_uas=points["latitude_uas"])


def digit(step_uas, base):
    """One digit, of the latitude or the longitude, becomes another."""

    def plant(points, random):
        angles = points[POSITION].to_numpy(np.int64, copy=True)
        cell = np.arange(len(angles)), random.integers(2, size=len(angles))
        old = np.abs(angles[cell]) // step_uas % base
        new = (old + random.integers(1, base, size=len(angles))) % base
        angles[cell] += np.sign(angles[cell]) * (new - old) * step_uas
        return points.assign(latitude_uas=angles[:, 0], longitude_uas=angles[:, 1])

    return plant


def minutes_as_decimals(points, random):
    """40°30′15″ is read as 40.3015°."""
    angles = points[POSITION].to_numpy(np.int64)
    whole, rest = np.divmod(np.abs(angles), UAS_PER_DEGREE)
    minutes, rest = np.divmod(rest, UAS_PER_MINUTE)
    read = np.sign(angles) * (whole + minutes / 100 + rest / UAS_PER_SECOND / 10_000)
    angles = np.rint(read * UAS_PER_DEGREE).astype(np.int64)
    return points.assign(latitude_uas=angles[:, 0], longitude_uas=angles[:, 1])


def unit(factor):
    def plant(points, random):
        return points.assign(elevation_um=(points["elevation_um"] * factor).round())

    return plant


def anywhere(points):
    return pd.Series(True, points.index)


def high(points):
    return (points["elevation_um"].abs() >= HIGH_UM).fillna(False)


def low(points):
    return points["elevation_um"].abs().between(1, HIGH_UM - 1).fillna(False)


# The name, whether it counts as gross, how it is planted, and in which points it can be.
BLUNDERS = (
    ("sign of longitude", True, sign("longitude_uas"), anywhere),
    ("sign of latitude", True, sign("latitude_uas"), anywhere),
    ("latitude and longitude swapped", True, swap, anywhere),
    ("tens of degrees", True, digit(10 * UAS_PER_DEGREE, 10), anywhere),
    ("units of degrees", True, digit(UAS_PER_DEGREE, 10), anywhere),
    ("tens of minutes", True, digit(10 * UAS_PER_MINUTE, 6), anywhere),
    ("units of minutes", True, digit(UAS_PER_MINUTE, 10), anywhere),
    ("feet read as metres, from 30 m up", True, unit(FEET_PER_METRE), high),
    ("metres read as feet, from 30 m up", True, unit(1 / FEET_PER_METRE), high),
    ("feet read as metres, below 30 m", True, unit(FEET_PER_METRE), low),
    ("metres read as feet, below 30 m", True, unit(1 / FEET_PER_METRE), low),
    ("minutes and seconds read as decimals", False, minutes_as_decimals, anywhere),
    ("tens of seconds (0.2 to 1.5 km)", False, digit(10 * UAS_PER_SECOND, 6), anywhere),
    ("units of seconds (20 to 280 m)", False, digit(UAS_PER_SECOND, 10), anywhere),
    ("tenths of seconds (2 to 28 m)", False, digit(UAS_PER_SECOND // 10, 10), anywhere),
)


def read(path):
    intake = Intake.of_file(path, SourceOptions())
    points = pd.concat(chunk.points for chunk in intake)
    catalogue = Catalogue.from_toml(catalogue_text(DEFAULT_CATALOGUE))
    issued = date.fromisoformat(intake.account.facts["issued"])
    return points, Context(catalogue, {}, "", "", issued, None)


def named(findings):
    """Each row, rule and severity, leaving out the shortfalls that every FAA point has."""
    return {
        (row, finding.rule, str(finding.severity))
        for finding in findings
        if finding.severity != "shortfall"
        for row in finding.rows
    }


def checked(points, context):
    chunks = [Chunk(points.iloc[at : at + CHUNK_ROWS]) for at in range(0, len(points), CHUNK_ROWS)]
    intake = Intake(Account("planted"), chunks, SourceOptions())
    return named(screen(intake, context).findings)


def groups_of(points):
    has_runways = points["aerodrome"].isin(points.loc[points["kind"] == "threshold", "aerodrome"])
    arp = np.where(has_runways, "arp with runways", "arp alone")
    return points["kind"].mask(points["kind"] == "arp", arp)


def victims(points, groups, count, random):
    """Up to `count` points of each group, and at most one point of any aerodrome."""
    points = points.sample(frac=1, random_state=random)
    groups, chosen, taken = groups[points.index], [], set()
    for group in sorted(GROUPS, key=lambda group: (groups == group).sum()):
        free = points[(groups == group) & ~points["aerodrome"].isin(taken)]
        share = free.drop_duplicates("aerodrome")
        share = share.head(min(count, len(share) // 2 + 1))
        chosen += share.index.tolist()
        taken.update(share["aerodrome"])
    return pd.Index(chosen)


def trial(points, context, untouched, blunder, count, random):
    """For each planted blunder its group and what caught it; and the errors on other points."""
    name, gross, plant, possible = blunder
    groups = groups_of(points)
    rows = victims(points[possible(points)], groups, count, random)
    wrong = plant(points.loc[rows], random).astype(points.dtypes)
    new = checked(pd.concat([points.drop(rows), wrong]).sort_index(), context) - untouched
    errors = {row for row, _, severity in new if severity == "error"}
    changed = {row for row, _, _ in named(check_changes(wrong, points.loc[rows], context))}
    caught = rows.isin([row for row, _, _ in new])
    outcome = {"blunder": name, "gross": gross, "group": groups[rows], "caught": caught}
    outcome |= {"error": rows.isin(errors), "as_new_version": caught | rows.isin(changed)}
    return pd.DataFrame(outcome), points.loc[sorted(errors - set(rows))]


def run(path, count, seed, blunders=BLUNDERS):
    points, context = read(path)
    untouched = checked(points, context)
    random = np.random.default_rng(seed)
    trials = [trial(points, context, untouched, each, count, random) for each in blunders]
    outcomes, bystanders = (pd.concat(tables) for tables in zip(*trials, strict=True))
    return len(points), untouched, outcomes, bystanders


def share(outcomes):
    if outcomes.empty:
        return ""
    return f"{100 * outcomes['caught'].mean():.1f} ({100 * outcomes['error'].mean():.0f})"


def line(title, outcomes):
    cells = [share(outcomes[outcomes["group"] == group]) for group in GROUPS]
    return " | ".join(["", title, *cells, f"{100 * outcomes['as_new_version'].mean():.1f}", ""])


def report(total, untouched, outcomes, bystanders):
    print("Per cent caught, and in brackets per cent quarantined.\n")
    print(f"| Blunder | {' | '.join(GROUPS)} | all, as a new version |")
    print("| --- " * (len(GROUPS) + 2) + "|")
    for name, some in outcomes.groupby("blunder", sort=False):
        print(line(name, some).strip())
    gross = outcomes[outcomes["gross"]]
    print(line("**all gross**", gross).strip())
    sited = gross[gross["group"].isin(WITH_RUNWAYS)]
    print(f"\nGross blunders at aerodromes with runways: {len(sited)} planted, {share(sited)}")
    large = sited[~sited["blunder"].str.endswith("below 30 m")]
    print(f"The same without elevations below 30 m: {len(large)} planted, {share(large)}")
    print(f"Gross blunders in all: {len(gross)} planted, {share(gross)}")
    print(f"Other points quarantined with the {len(outcomes)} planted:")
    print(f"  {dict(Counter(bystanders['kind']))}")
    for severity in ("error", "warning"):
        rows = {row for row, _, level in untouched if level == severity}
        print(f"Untouched points, {severity}: {len(rows)} of {total}")
    print(f"  {dict(Counter(rule for _, rule, _ in untouched).most_common())}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path, help="a whole FAA CIFP delivery")
    parser.add_argument("--count", type=int, default=400, help="blunders of a kind in each group")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    report(*run(arguments.file, arguments.count, arguments.seed))
