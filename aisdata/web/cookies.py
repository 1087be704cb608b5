"""Cookies: closed to scripts and to other sites, and for HTTPS only wherever there is HTTPS."""

from http.cookies import SimpleCookie

from starlette.datastructures import MutableHeaders
from starlette.requests import Request

from aisdata.web.site import site_of

LOGIN_COOKIE = "aisdata_login"
NOTICE_COOKIE = "aisdata_notice"
GUEST_COOKIE = "aisdata_guest"
"""Ties the login form to the browser that asked for it."""


def is_secure(request: Request) -> bool:
    return bool(site_of(request).options.proxy) or request.scope["scheme"] == "https"


def _cookie_name(request: Request, name: str) -> str:
    return f"__Host-{name}" if is_secure(request) else name


def cookie(request: Request, name: str) -> str:
    return request.cookies.get(_cookie_name(request, name), "")


def set_cookie(request: Request, headers: MutableHeaders, name: str, value: str) -> None:
    """It lasts until the browser closes. An empty value removes it."""
    [made] = SimpleCookie({_cookie_name(request, name): value}).values()
    made.update({"path": "/", "samesite": "Lax"})
    made["httponly"], made["secure"] = True, is_secure(request)
    if not value:
        made["max-age"] = 0
    headers.append("Set-Cookie", made.OutputString())
