"""Self-contained, printable HTML reports."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from aisdata.model.clock import brief_text


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"thousands": "{:,}".format, "when": brief_text}
    return environment


def render_page(template: str, **values: Any) -> str:
    """A template of `templates/`, which extends `report.html`."""
    return _environment().get_template(template).render(values)
