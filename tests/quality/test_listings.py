"""`aisdata rules`, `aisdata catalogue`, and the page that the first writes."""

import json
from pathlib import Path

from aisdata.cli.main import run
from aisdata.quality.validation import RULES, THRESHOLDS

ROOT = Path(__file__).resolve().parents[2]


def output(capsys, *arguments):
    assert run(arguments) == 0
    return capsys.readouterr().out


def test_the_reference_is_current(capsys):
    page = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")
    assert page == output(capsys, "rules", "--markdown"), "aisdata rules --markdown > docs/rules.md"


def test_names_are_distinct_and_a_threshold_bears_its_rules():
    assert len({rule.name for rule in RULES}) == len(RULES)
    owners = [(rule.name, each.name) for rule in RULES for each in rule.thresholds]
    assert len(owners) == len(THRESHOLDS)
    assert all(name.startswith(f"{rule}.") for rule, name in owners)


def test_one_rule_is_shown_with_its_thresholds(capsys):
    assert "threshold.runway-slope.gradient_pct = 5 %" in output(capsys, "rules", "runway-slope")
    [rule] = json.loads(output(capsys, "rules", "runway-slope", "--json"))["rules"]
    assert (rule["severity"], rule["thresholds"][0]["default"]) == ("warning", 5)
    assert run(["rules", "no-such"]) == 2


def test_a_catalogue_is_shown_and_its_text_loads_again(capsys, tmp_path):
    shown = output(capsys, "catalogue", "--kind", "obstacle")
    assert "50 m, 90 %, routine, 1″" in shown
    assert "threshold" not in shown
    path = tmp_path / "ours.toml"
    path.write_text(output(capsys, "catalogue", "eurocontrol", "--toml"), encoding="utf-8")
    loaded = json.loads(output(capsys, "catalogue", str(path), "--kind", "arp", "--json"))
    assert (loaded["name"], loaded["requirements"][0]["manual_class"]) == ("eurocontrol", 7)
