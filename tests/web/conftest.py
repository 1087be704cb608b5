import threading

import pytest

from aisdata.web.cookies import LOGIN_COOKIE
from aisdata.web.options import ServerOptions
from aisdata.web.server import listening_socket, make_server
from tests.needs import program
from tests.web.site import Site

QUIET_CHROMIUM = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@pytest.fixture
def site(sqlite_office):
    """`Site(office)` gives one on each kind of database."""
    return Site(sqlite_office)


@pytest.fixture
def address(site):
    """The site, served on a free port."""
    options = ServerOptions(port=0)
    with listening_socket(options) as listener:
        server = make_server(site.app, options)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        server.should_exit = True
        thread.join()


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import sync_playwright

    path = program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET_CHROMIUM)
        yield browser
        browser.close()


@pytest.fixture
def browser_as(chromium, site, address):
    """Gives each person their own browser. A script's error or a CSP refusal fails the test."""
    contexts, faults = [], []

    def opened(name=None):
        contexts.append(context := chromium.new_context(base_url=address))
        if name:
            context.add_cookies(
                [{"name": LOGIN_COOKIE, "value": site.ticket(name), "url": address}]
            )
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []
