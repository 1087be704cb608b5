import re
from pathlib import Path

import pytest

import aisdata
from tests.office import PASSWORD, obstacles

EXAMPLES = re.findall(
    r"```python\n(.*?)```", (Path(__file__).parents[1] / "docs/python.md").read_text("utf-8"), re.S
)


@pytest.mark.parametrize("example", EXAMPLES, ids=["without a database", "with a database"])
def test_the_documented_examples_hold(example, tmp_path, monkeypatch):
    assert "assert " in example
    monkeypatch.chdir(tmp_path)
    exec(example, {})


def test_calls_give_what_their_commands_print(sqlite_office):
    path = sqlite_office.table(obstacles(2))
    sqlite_office.release(path)
    with aisdata.open_office(sqlite_office.location, user="reader", password=PASSWORD) as office:
        for result, command in [
            (aisdata.check(path, accuracy=2), ("check", path, "--accuracy", "2")),
            (aisdata.convert(path), ("convert", path)),
            (aisdata.advise(path), ("advise", path)),
            (office.point_list(kinds="obstacle"), ("point", "list", "--kind", "obstacle")),
            (office.point_history("MAST1"), ("point", "history", "MAST1")),
            (office.batch_list(), ("batch", "list")),
            (office.batch_show(1), ("batch", "show", 1)),
            (office.audit_log(), ("audit", "log")),
            (office.audit_verify(), ("audit", "verify")),
        ]:
            assert result == sqlite_office.run("reader", *command, "--json").json
        with pytest.raises(aisdata.DeniedError):
            office.reject(1, reason="Not mine to do")


def test_a_fitted_operation_converts(tmp_path):
    corners = [(0, 0), (900, 50), (1000, 800), (-50, 700), (400, 300)]
    for name, (east, north) in {"local": (0, 0), "utm": (470000, 5540000)}.items():
        rows = [f"P{n},{east + e},{north + m}\n" for n, (e, m) in enumerate(corners)]
        (tmp_path / f"{name}.csv").write_text("ident,easting,northing\n" + "".join(rows))
    site = tmp_path / "site.toml"
    files = tmp_path / "local.csv", tmp_path / "utm.csv"
    aisdata.fit(*files, model="similarity", target_crs="EPSG:32632", output=site)
    [fitted] = aisdata.convert([{"ident": "A", "easting": 10, "northing": 20}], operation=site)[
        "converted"
    ]
    direct = aisdata.convert(
        [{"ident": "A", "easting": 470010, "northing": 5540020}], crs="EPSG:32632"
    )
    assert fitted["position"] == direct["converted"][0]["position"]


def test_a_misspelt_option_is_not_ignored(tmp_path):
    with pytest.raises(aisdata.InputError, match="'acuracy' is not an option"):
        aisdata.check(tmp_path / "any.csv", acuracy=1)
