"""Every route of the application, as every role and as nobody."""

import importlib
import re
from pathlib import Path

from aisdata.web.gate import PUBLIC
from aisdata.web.parts import modules
from aisdata.web.site import API
from aisdata.workflow.people import add_token, change_user
from tests.office import obstacles
from tests.web.site import May

HOLDERS = {"reader": "reader", "operator": "operator2", "verifier": "verifier"}
HOLDERS |= {"approver": "approver", "admin": "admin"}
ROUTES = [
    f"{method} {prefix}{route.path_format}"
    for package, prefix in (("pages", ""), ("api", API))
    for module in modules(package)
    for route in getattr(getattr(module, "router", None), "routes", ())
    for method in route.methods
    if route.path not in PUBLIC
]


def declared():
    names = (f"tests.web.{path.stem}" for path in Path(__file__).parent.glob("test_*.py"))
    each = (getattr(importlib.import_module(name), "WHO_MAY", {}) for name in names)
    return {route: may for listed in each for route, may in listed.items()}


def tried(page_client, api_client, **changes):
    """Each route with what it admits, and its reply. Logging out comes last."""
    who_may = declared()
    for route in sorted(ROUTES, key=lambda route: route == "POST /logout"):
        method, template = route.split()
        may = who_may.get(route, May("reader"))
        path, request = may.path or re.sub(r"{\w+}", "1", template), dict(may.request)
        client = api_client if path.startswith(API) else page_client
        if client is page_client and method != "GET":
            request["data"] = {"csrf": client.csrf} | request.get("data", {}) | changes
        url = f"http://testserver{path}"
        yield route, may, client.request(method, url, follow_redirects=False, **request)


def events(office):
    return office.sql("SELECT max(id) FROM audit_events")


def shut_out(route, reply):
    if API in route:
        return reply.status_code == 401 and reply.json()["code"] == "unauthenticated"
    return reply.status_code == 303 and reply.headers["location"].startswith("/login")


def test_every_route_that_changes_something_says_who_may_use_it():
    who_may = declared()
    assert [r for r in ROUTES if not r.startswith("GET") and r not in who_may] == []
    assert [route for route in who_may if route not in ROUTES] == []


def test_nobody_gets_nothing(site):
    assert [r for r, _, reply in tried(site.client(), site.api()) if not shut_out(r, reply)] == []


def test_a_disabled_user_is_out_at_once(site):
    clients = site.client("operator1"), site.api("operator1")
    change_user(site.office.admin, "operator1", disabled=True)
    assert [route for route, _, reply in tried(*clients) if not shut_out(route, reply)] == []


def test_each_role_gets_what_it_may_and_no_more(site):
    site.office.receive(obstacles(2))
    wrong = []
    for role, name in HOLDERS.items():
        clients = site.client(name), site.api(name)
        before = events(site.office)
        for route, may, reply in tried(*clients):
            admitted = role in may.roles or "reader" in may.roles
            wrote, before = events(site.office) != before, events(site.office)
            if (
                (reply.status_code == 403) == admitted
                or reply.status_code >= 500
                or (shut_out(route, reply) and route != "POST /logout")
                or (wrote and (route.startswith("GET") or not admitted))
            ):
                wrong.append(f"{route} as {role}: {reply.status_code}, wrote: {wrote}")
    assert wrong == []


def test_no_form_is_taken_without_its_token(site):
    for csrf in ("", site.client("reader").csrf):
        for route, _, reply in tried(site.client("operator1"), site.api(), csrf=csrf):
            if API not in route and not route.startswith("GET"):
                assert (route, reply.status_code) == (route, 403)
                assert "out of date" in reply.text


def test_a_publishing_token_opens_nothing_else(site):
    api = site.api()
    token = add_token(site.office.approver, "scheduler", publish_only=True)
    api.headers["Authorization"] = f"Bearer {token}"
    assert [
        route
        for route, _, reply in tried(site.client(), api)
        if API in route and "/publications" not in route and reply.status_code != 403
    ] == []
