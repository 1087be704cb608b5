"""The docs say what the program does."""

import re
import shlex
from pathlib import Path

import pytest

from aisdata.workflow.settings import SETTINGS
from tests import reference
from tests.office import aisdata

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *ROOT.glob("audit/*.md")]
COMMANDS = dict(reference.commands())
TYPED = re.compile(r" *(?:ident|latitude|longitude|elevation_m):(.*)|.*\[y/N\](.*)")


def text_of(page):
    return page.read_text(encoding="utf-8")


def transcript(*pages):
    """Each command of the pages' console blocks, with the lines under it."""
    for page in pages:
        for block in re.findall(r"```console\n(.*?)```", text_of(ROOT / "docs" / page), re.S):
            for entry in re.split(r"^\$ ", block, flags=re.M)[1:]:
                command, *lines = entry.splitlines()
                yield shlex.split(command), lines


@pytest.mark.parametrize(
    "pages",
    [("concepts.md",), ("office.md", "keying.md"), ("office.md", "receiving.md", "publishing.md")],
    ids=lambda pages: pages[-1],
)
def test_the_walk_throughs_print_what_they_show(pages, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    environment, ran = {}, None
    for words, lines in transcript(*pages):
        if words[0] == "export":
            environment |= dict(word.split("=", 1) for word in words[1:])
        elif words[0] == "cat":
            Path(words[1]).write_text("\n".join(lines) + "\n", encoding="utf-8")
        else:
            typed = [match[1] or match[2] or "" for match in map(TYPED.fullmatch, lines) if match]
            stdin = words[1:2] if words[0] == "echo" else typed
            arguments = words[words.index("aisdata") + 1 :]
            ran = aisdata(*arguments, stdin="".join(f"{line}\n" for line in stdin), **environment)
            printed = " ".join((ran.out + ran.err).split())
            assert lines or ran.status == 0, printed
            for line in lines:
                assert TYPED.fullmatch(line) or " ".join(line.split()) in printed
    assert ran


def mentioned_commands():
    for page in PAGES:
        for line in re.findall(r"(?:^|[`$|/ ])aisdata ([a-z][^`|#>\n]*)", text_of(page), re.M):
            yield page.name, line
    for command in COMMANDS.values():
        for example in reference.examples(command):
            yield "--help", example.removeprefix("aisdata ")


def test_every_flag_in_an_example_exists():
    checked = 0
    for place, line in mentioned_commands():
        words = line.split()
        command = COMMANDS.get(tuple(words[:2])) or COMMANDS.get(tuple(words[:1]))
        for flag in re.findall(r"(?<= )--[a-z-]+", line) if command else ():
            assert flag in [*reference.flags(command), "--help"], f"{place}: aisdata {line}"
            checked += 1
    assert checked > 100


def test_every_command_has_help_and_an_example():
    for words, command in COMMANDS.items():
        assert command.help, words
        assert all(parameter.help for parameter in command.params), words
        named = [
            line
            for line in reference.examples(command)
            if tuple(line.split()[1:][: len(words)]) == words
        ]
        assert named, words


def test_the_command_reference_is_current():
    assert text_of(reference.PAGE) == reference.page(), "run: python -m tests.reference"


def test_every_setting_is_described():
    described = text_of(ROOT / "docs" / "office.md")
    assert [name for name in SETTINGS if f"{name.rpartition('.')[2]}`" not in described] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page))
    for target, anchor in links:
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", text_of(path), re.M) if anchor else []
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
        ]


def test_the_readme_lists_every_page():
    readme = text_of(ROOT / "README.md")
    assert [p.name for p in ROOT.glob("docs/*.md") if f"docs/{p.name}" not in readme] == []
