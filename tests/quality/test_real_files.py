"""The rules on real data, by way of the readers and the pipeline."""

import csv
from dataclasses import replace

import pandas as pd
import pytest

from aisdata.workflow.checking import check_file
from aisdata.workflow.screening import Intake, screen
from aisdata.workflow.source_options import SourceOptions
from benchmarks import blunders
from tests.needs import shared
from tests.quality.aerodrome import GEOD, Database, context


def alarms(relative, **options):
    findings = check_file(shared(relative), SourceOptions(**options)).findings
    return [finding for finding in findings if finding.severity != "shortfall"]


@pytest.mark.parametrize("options", [{}, {"aerodrome": "EFHK"}])
def test_helsinki_is_clean(options):
    assert alarms("tables/helsinki_runways.csv", **options) == []


def test_the_stray_greek_turbine_is_found():
    findings = alarms("tables/greece_enr54_as_printed.csv")
    [stray] = [f for f in findings if f.rule in ("stray-in-sequence", "outlier")]
    assert stray.ident == "15"
    assert "111 km" in stray.message
    assert "degrees of the latitude? 37°28′56.51″N" in stray.message


def rows(relative):
    with shared(relative).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_far_off_runways_of_ourairports_are_found():
    airports = {row["ident"]: row for row in rows("tables/ourairports_airports.csv")}
    far = set()
    for line, runway in enumerate(rows("tables/ourairports_runways.csv"), 2):
        airport = airports.get(runway["airport_ident"])
        for end in ("le", "he"):
            place = runway[f"{end}_longitude_deg"], runway[f"{end}_latitude_deg"]
            if airport and all(place):
                ends = map(float, (airport["longitude_deg"], airport["latitude_deg"], *place))
                far |= {line} if GEOD.inv(*ends)[2] > 10_000 else set()
    held = Database([])
    held.points = pd.concat(
        chunk.points
        for chunk in Intake.of_file(shared("tables/ourairports_airports.csv"), SourceOptions())
    )
    intake = Intake.of_file(shared("tables/ourairports_runways.csv"), SourceOptions())
    findings = screen(intake, replace(context(), held=held)).findings
    found = {f.line for f in findings if (f.rule, f.severity) == ("far-from-aerodrome", "error")}
    assert len(far) >= 10
    assert far <= found
    assert len(found - far) <= 1  # at an aerodrome that the list of airports lacks


@pytest.mark.parametrize(
    "relative",
    [
        "dof/faa_dof_10-DE.Dat",
        "dof/PuertoRico.Dat",
        "uddf/MFR_v1.05_partial_collapsed.txt",
        "tables/germany_obstacles_excerpt.csv",
        "aixm/donlon-2025/Donlon_EADD_RunwayCentrelinePoint.xml",
        "aixm/donlon-2025/Donlon_Navaid.xml",
    ],
)
def test_sound_real_data_is_not_quarantined(relative):
    assert [finding for finding in alarms(relative) if finding.severity == "error"] == []


def test_a_whole_faa_file_has_no_error_and_its_own_blunders_are_found():
    findings = alarms("arinc424/FAACIFP18_230126.gz")
    assert {finding.severity for finding in findings} == {"warning"}
    assert sum(finding.count for finding in findings) < 600
    said = {(finding.line, finding.rule): finding.message for finding in findings}
    # A Florida heliport at 80° east, an alignment point a degree out, and a reversed runway.
    assert "sign of the longitude" in said[75350, "outlier"]
    assert "degrees of the latitude" in said[189650, "far-from-aerodrome"]
    assert "swapped" in said[85514, "runway-designator"]


def test_the_benchmark_counts_what_it_plants():
    chosen = [each for each in blunders.BLUNDERS if each[0].startswith(("sign of lon", "tenths"))]
    _, _, outcomes, _ = blunders.run(shared("arinc424/cifp-2604-excerpt.dat"), 10, 1, chosen)
    thresholds = outcomes[outcomes["group"] == "threshold"]
    gross, slight = thresholds[thresholds["gross"]], thresholds[~thresholds["gross"]]
    assert len(gross) == len(slight) == 10
    assert gross["error"].all()
    assert not slight["caught"].all()
