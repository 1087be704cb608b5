"""The pages and the API of a test office. `conftest.py` makes the fixtures.

    site.client("approver")            logged in; `.post(path, data=…)` adds the CSRF token
    site.api("reader")                 with a bearer token; paths are under /api/v1
    browser_as("operator1")            a Playwright page in Chromium, logged in

`test_roles.py` tries every route as every role and as nobody. A GET is taken to be for every role.
For any other route, a test module in this folder says who may use it, and what to send:

    WHO_MAY = {"POST /things/{thing_id}/close": May("approver", data={"reason": "done"})}
"""

import re
from html import unescape

from starlette.testclient import TestClient

from aisdata.web.app import create_app
from aisdata.web.cookies import LOGIN_COOKIE
from aisdata.workflow.people import add_token


class May:
    """The roles that a route admits (`reader` is every role), and a request of good form.

    Each path parameter is 1 unless `path` gives the whole address. The thing need not exist.
    """

    def __init__(self, *roles, path=None, **request):
        self.roles, self.path, self.request = roles, path, request


class Client(TestClient):
    csrf = ""

    def post(self, url, data=None, **request):
        return super().post(url, data={"csrf": self.csrf} | (data or {}), **request)

    def read_csrf(self, path="/"):
        self.csrf = re.search(r'name="csrf" value="(\w+)"', self.get(path).text)[1]

    def log_in(self, name, password):
        """Through the form."""
        self.read_csrf("/login")
        response = self.post("/login", {"name": name, "password": password, "page": "/login"})
        if response.is_success:
            self.read_csrf()
        return response


class Site:
    def __init__(self, office, options=None):
        self.office = office
        self.app = create_app(office.store, options)
        self._tokens = {}

    def ticket(self, name):
        """The login cookie's value, without the cost of hashing a password."""
        logins = self.app.state.site.logins
        return logins.text(logins.begin(getattr(self.office, name)))

    def client(self, name=None):
        client = Client(self.app)
        if name:
            client.cookies.set(LOGIN_COOKIE, self.ticket(name), "testserver.local")
            client.read_csrf()
        return client

    def api(self, name=None):
        if name and name not in self._tokens:
            self._tokens[name] = add_token(getattr(self.office, name), f"test {id(self)}")
        headers = {"Authorization": f"Bearer {self._tokens[name]}"} if name else {}
        return TestClient(self.app, "http://testserver/api/v1", headers=headers)


def words(response):
    """A page as it reads."""
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", response.text)).split())
