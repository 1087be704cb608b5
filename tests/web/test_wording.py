import re

import pytest

from aisdata.web import wording
from aisdata.web.wording import sentence
from tests import reference
from tests.office import obstacles


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("say why, with --reason", "Say why, with “Reason”."),
        ("name it with --column ident=HEADING", "Name it with “Set it”."),
        ("approve the rest with --leave-out", "Approve the rest with “Set aside”."),
        (
            "not verified. Run `aisdata verify 7`",
            'Not verified. Go to <a href="/batches/7">the batch&#39;s page</a>.',
        ),
        (
            "it is stale. `aisdata batch list` shows it",
            'It is stale. <a href="/batches">The list of batches</a> shows it.',
        ),
        (
            "run `aisdata db upgrade`",
            "Run <code>aisdata db upgrade</code> (in the server's terminal).",
        ),
        (
            "'<b>' is no `aisdata <i>`",
            "&#39;&lt;b&gt;&#39; is no <code>aisdata &lt;i&gt;</code> (in the server's terminal).",
        ),
    ],
)
def test_a_message_names_the_pages_own_way(message, shown):
    assert sentence(message) == shown


def test_each_link_stands_for_a_command_and_leads_to_a_page(site):
    site.office.release(obstacles(1))
    commands, client = dict(reference.commands()), site.client("admin")
    for command in wording._PAGES:
        words = tuple(command.split())
        assert any(each[: len(words)] == words for each in commands), command
        path = re.search('href="(.*?)"', sentence(f"see `aisdata {command}`"))[1]
        assert client.get(path).status_code == 200, command


def test_head_is_answered_as_get_is(site):
    assert site.client().head("/login").status_code == 200
    assert site.client("reader").head("/").status_code == 200
    assert site.client().head("/batches", follow_redirects=False).status_code == 303
