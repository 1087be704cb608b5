import pytest

from aisdata.model.errors import InputError, RefusedError
from aisdata.workflow.auditing import audit_log
from aisdata.workflow.batch_views import show_batch
from aisdata.workflow.second_survey import compare_batch
from tests.office import obstacle, obstacles

# At 50.1° N a degree of latitude is 111,231 m, and two accuracies of 5 m combine to 7.07 m.
SECOND = [
    obstacle("MAST1", latitude="50.10006"),
    obstacle("MAST2", latitude="50.10107"),
    obstacle("EXTRA", latitude="50.2"),
]


@pytest.mark.parametrize("as_batch", [False, True])
def test_two_surveys_agree_within_their_combined_accuracy(office, as_batch):
    batch = office.receive(obstacles(3)).batch
    second = office.receive(SECOND).batch if as_batch else office.table(SECOND)
    result = compare_batch(office.verifier, batch, second).as_json()

    assert {p["ident"]: (p["outcome"], p["distance_m"]) for p in result["points"]} == {
        "MAST1": ("agrees", pytest.approx(6.674, abs=0.002)),
        "MAST2": ("differs", pytest.approx(7.786, abs=0.002)),
        "MAST3": ("only-ours", None),
        "EXTRA": ("only-theirs", None),
    }
    [event] = audit_log(office.reader, action="compare")
    assert [each["ident"] for each in event.details["differences"]] == ["MAST2"]
    assert (result["ok"], show_batch(office.reader, batch)["status"]) == (False, "to verify")


def test_the_second_survey_does_not_inherit_the_first_one_s_accuracy(sqlite_office):
    office = sqlite_office
    bare = {"ident": "A", "latitude": "50.1", "longitude": "8.5"}
    office.receive([bare], kind="obstacle", accuracy="5")
    second = office.table([bare | {"latitude": "50.10001"}])
    unknown = office.run("operator2", "batch", "compare", 1, second, "--json")
    assert (unknown.status, unknown.json["accuracy_unknown"]) == (1, 1)
    known = office.run("operator2", "batch", "compare", 1, second, "--accuracy", "1")
    assert (known.status, "1 agree, 0 differ" in known.out) == (0, True)


def test_what_is_no_second_survey_is_refused(sqlite_office):
    office, path = sqlite_office, sqlite_office.table(obstacles(2))
    office.receive(path)
    with pytest.raises(RefusedError, match="this very file"):
        compare_batch(office.verifier, 1, path)
    with pytest.raises(InputError, match="another batch"):
        compare_batch(office.verifier, 1, 1)
    with pytest.raises(InputError, match="no point in common"):
        compare_batch(office.verifier, 1, office.table([obstacle("OTHER")]))
    with pytest.raises(InputError, match="no point in common"):
        compare_batch(office.verifier, 1, office.receive(path).batch)
    assert office.run("verifier", "batch", "compare", 1).status == 2
