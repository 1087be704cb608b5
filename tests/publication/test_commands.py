import pytest

from tests.office import aisdata, obstacle, obstacles
from tests.publication.packages import issued, listing, rows, set_up


def test_two_commands_publish_with_nothing_else_set_up(sqlite_office):
    office, out = sqlite_office, sqlite_office.folder / "new" / "folder"
    office.release(obstacles(2))

    def publish(*arguments):
        return office.run("approver", "publish", *arguments)

    assert (
        publish("add", "nav", "--format", "csv,UDDF", "--format", "aixm", "--to", out).status == 0
    )
    ran = publish("run", "--cycle", "2702", "--json")
    assert [(p["package"], p["points"]) for p in ran.json["issued"]] == [("nav-2702", 2)]
    public = office.folder / "office.signing-key.pub"
    assert str(public) in ran.err
    assert publish("key").out == public.read_text()
    assert aisdata("check", out / "nav-2702", "--key", public).status == 0
    assert "up to date" in publish("run", "--cycle", "2702").err
    assert "2 new" in publish("list").out
    assert publish("reissue", "nav-2702", "--to", out).status == 1

    (out / "nav-2703").mkdir()
    held, status = publish("run", "--cycle", "2703"), publish("status")
    assert (held.status, status.status) == (1, 1)
    assert "nav 2703 is held up" in held.err
    assert "exists already" in status.out
    assert listing(out) == ["nav-2702", "nav-2703"]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("add ../up --format csv --to DIR", "cannot name a publication"),
        ("add new --format pdf --to DIR", "not an export format"),
        ("add new --to DIR", "--format"),
        ("add new --format csv --to DIR --lead-days -1", "lead time"),
        ("add new --format csv --to DIR --kind mast", "not a known kind"),
        ("add NAV --format csv --to DIR", "already"),
        ("set nav --clear formats", "cannot be cleared"),
        ("run --cycle 2614", "no AIRAC cycle 2614"),
        ("run other", "there are: nav"),
    ],
)
def test_bad_usage_is_explained(sqlite_office, arguments, named):
    set_up(sqlite_office)
    folder = sqlite_office.folder / "unmade"
    words = (folder if word == "DIR" else word for word in arguments.split())
    ran = sqlite_office.run("approver", "publish", *words)
    assert (ran.status > 0, named in ran.err, folder.exists()) == (True, True, False)


def test_the_calendar():
    year = aisdata("airac", "--year", "2020", "--json").json
    assert (len(year), year[0]["effective_date"], year[-1]["effective_date"]) == (
        *(14, "2020-01-02", "2020-12-31"),
    )
    [cycle] = aisdata("airac", "2021-01-27", "--lead-days", "56", "--json").json
    assert (cycle["cycle"], cycle["due_date"]) == ("2014", "2020-11-05")
    assert len(aisdata("airac", "2043", "--json").json) == 14
    assert aisdata("airac").out.count("in force") == 1
    assert aisdata("airac", "2614").status == 2


def told(ran):
    return [(each["change"], each["ident"], each["details"]) for each in ran.json["changes"]]


def test_dates_packages_and_files_give_the_same_differences(sqlite_office):
    office, (same, moved, lit, gone) = sqlite_office, obstacles(4)
    later = [moved | {"latitude": "50.1011"}, lit | {"lighting": "red"}]
    later.append(obstacle("MAST5", latitude="50.3"))
    office.release([same, moved, lit, gone], "2601")
    office.release([*later, gone | {"withdrawn": "yes"}], "2602")
    out = set_up(office, formats=("geojson",))
    issued(office)
    files = office.table([same, moved, lit, gone]), office.table([*later, same])
    for ran in (
        office.run("reader", "diff", "2601", "2026-02-19", "--json"),
        aisdata("diff", out / "nav-2601", out / "nav-2602", "--json"),
        aisdata("diff", *files, "--json", "--report", office.folder / "changes.csv"),
    ):
        assert told(ran) == [
            ("new", "MAST5", ""),
            ("moved", "MAST2", ""),
            ("changed", "MAST3", "lighting: (none) to red"),
            ("withdrawn", "MAST4", ""),
        ]
        assert ran.json["changes"][1]["moved_m"] == 11.123
    assert rows(office.folder / "changes.csv")["MAST2"]["previous_latitude"] == "50.1010000000"
    assert "NIL" in office.run("reader", "diff", "2601", "2602", "--kind", "vor").out

    (out / "nav-2602" / "records.csv").write_text("ident\n")
    assert "fails its check" in aisdata("diff", out / "nav-2601", out / "nav-2602").err
    assert "no file or package" in aisdata("diff", files[0], "missing.csv").err


def test_repeated_identifiers_and_unreadable_records(sqlite_office):
    table = sqlite_office.table
    twins = [obstacle("TWIN", latitude=latitude) for latitude in ("50.1", "50.2", "50.3")]
    ran = aisdata("diff", table(twins), table(twins[1:]), "--json")
    assert [(c["change"], c["previous_latitude"]) for c in ran.json["changes"]] == [
        ("withdrawn", 50.1)
    ]
    ran = aisdata("diff", table(twins), table([*twins[:2], obstacle("TWIN", latitude="95")]))
    assert (ran.status, "may show as new or withdrawn" in ran.err) == (1, True)
