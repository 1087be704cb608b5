"""The reference lists every name that the source gives a finding, and no other."""

import ast
import re
from pathlib import Path

import pytest

import aisdata
from aisdata.quality import other_findings
from aisdata.quality.validation import RULES

LISTED = [each.name for each in RULES]
LISTED += [each.name for group in other_findings.OTHER_FINDINGS.values() for each in group]
# These choose the name before the call, so all their hyphenated texts are taken for names.
INDIRECT = ("route.py", "fit.py", "readback.py")


def parameters(node):
    if isinstance(node, ast.FunctionDef):
        return [each.arg for each in node.args.args if each.arg != "self"]
    if isinstance(node, ast.ClassDef):
        return [each.target.id for each in node.body if isinstance(each, ast.AnnAssign)]
    return []


def texts_in(node):
    if isinstance(node, ast.IfExp):
        return texts_in(node.body) + texts_in(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def names_given(sources):
    """The texts passed to whatever has a parameter or a key called `rule`."""
    nodes = [(name, node) for name, text in sources for node in ast.walk(ast.parse(text))]
    places = {(n.name, parameters(n).index("rule")) for _, n in nodes if "rule" in parameters(n)}
    found = set()
    for file, node in nodes:
        given = []
        if isinstance(node, ast.Call):
            called = getattr(node.func, "attr", getattr(node.func, "id", ""))
            given = [each for place, each in enumerate(node.args) if (called, place) in places]
            given += [each.value for each in node.keywords if each.arg == "rule"]
        elif isinstance(node, ast.Dict):
            pairs = zip(node.keys, node.values, strict=True)
            given = [value for key, value in pairs if texts_in(key) == ["rule"]]
        elif file in INDIRECT:
            found.update(text for text in texts_in(node) if re.fullmatch(r"\w+(-\w+)+", text))
        found.update(t for each in given for t in texts_in(each) if re.fullmatch("[a-z0-9-]+", t))
    return found


@pytest.fixture(scope="module")
def sources():
    paths = Path(aisdata.__file__).parent.rglob("*.py")
    below = [
        path for path in paths if not {"cli", "web"} & {each.name for each in path.parents[:2]}
    ]
    return [(path.name, path.read_text(encoding="utf-8")) for path in below]


def test_every_name_is_listed_once_and_is_in_use(sources):
    given = names_given(sources)
    assert given - set(LISTED) == set()
    assert set(LISTED) - given == {rule.name for rule in RULES} - given
    assert len(LISTED) == len(set(LISTED))


def test_a_new_name_is_noticed():
    source = "def warn(rule, message): ...\nwarn('new-name', 'text')"
    assert names_given([("reader.py", source)]) == {"new-name"}
