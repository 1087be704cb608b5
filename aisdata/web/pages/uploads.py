"""A received file: upload it, see how it reads, set its options, import it."""

from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Response
from starlette.datastructures import FormData

from aisdata.exchange.options import ReadOptions
from aisdata.exchange.table.headings import ATTRIBUTE, attribute_name
from aisdata.model.errors import InputError, NotFoundError
from aisdata.model.vocabulary import Role
from aisdata.web.downloads import made_download
from aisdata.web.forms import Form
from aisdata.web.option_fields import option_groups
from aisdata.web.parts import Link
from aisdata.web.visit import PageRequest, Visit
from aisdata.workflow.check_report import findings_by_rule, write_report
from aisdata.workflow.client_options import client_fields
from aisdata.workflow.importing import import_file
from aisdata.workflow.preview import preview_file, table_columns
from aisdata.workflow.source_options import Provenance, SourceOptions

router = APIRouter()
_NAME_FILE = ".name"  # No upload's name begins with a dot.
_FIELDS = (
    *("ident", "kind", "use", "aerodrome", "region", "name", "origination", "latitude"),
    *("longitude", "position", "easting", "northing", "crs", "elevation_m", "elevation_ft"),
    *("vertical_datum", "ellipsoidal_height_m", "undulation_m", "height_m", "height_ft"),
    *("accuracy_m", "accuracy_ft", "vertical_accuracy_m", "vertical_accuracy_ft", "unit"),
)


@router.get("/uploads")
def upload_page(visit: Visit) -> Response:
    return visit.page("uploads/new.html", most_mb=visit.site.options.max_upload_mb)


@router.post("/uploads")
def upload(visit: Visit) -> Response:
    key, folder = visit.site.shelf.add(visit.actor.name)
    try:
        (folder / _NAME_FILE).write_text(visit.save_delivery(folder).name, encoding="utf-8")
    except BaseException:
        visit.site.shelf.remove(folder)
        raise
    return visit.redirect(_preview_address(visit, key))


@router.get("/uploads/{key}")
def preview(visit: Visit, key: str) -> Response:
    path, asked = _uploaded(visit, key), _query(visit)
    report: dict[str, Any] | None = None
    try:
        report, error = preview_file(visit.actor, path, asked.source_options()), ""
    except InputError as unreadable:
        error = str(unreadable).replace(str(path), path.name)
    chosen = {text.partition("=")[2]: text for text in asked.texts("column")}
    columns = [
        {
            "heading": heading,
            "values": values,
            "read_as": report["columns"].get(heading, "") if report else "",
            "chosen": chosen.get(heading, ""),
            "choices": [(f"{field}={heading}", field) for field in _FIELDS]
            + [(f"{ATTRIBUTE}{attribute_name(heading)}={heading}", "an attribute, as it is")],
        }
        for heading, values in table_columns(path, _reading(asked)).items()
    ]
    return visit.page(
        "uploads/preview.html",
        key=key,
        name=path.name,
        report=report,
        rules=findings_by_rule(report["findings"]) if report else [],
        error=error,
        columns=columns,
        options=option_groups(),
        checked=_address(asked, SourceOptions),
    )


@router.get("/uploads/{key}/report")
def report(visit: Visit, key: str, csv: bool = False) -> Response:
    """The findings, to go back to the sender."""
    path = _uploaded(visit, key)
    result = preview_file(visit.actor, path, _query(visit).source_options())

    def write(output: Path) -> str:
        named = output.with_suffix(".csv" if csv else ".html")
        write_report(named, [result])
        named.replace(output)
        return f"{path.name}.findings{named.suffix}"

    return made_download(write)


@router.post("/uploads/{key}")
def check_or_import(visit: Visit, key: str) -> Response:
    again = _preview_address(visit, key)
    if not visit.text("import"):
        return visit.redirect(again)
    visit.actor.require(Role.OPERATOR)
    if visit.text("checked") != _address(visit, SourceOptions):
        said = "Nothing is imported yet: the options had changed. Read the result, then import."
        return visit.redirect(again, "Checked again.", said)
    path = _uploaded(visit, key)
    receipt = import_file(visit.actor, path, visit.options(Provenance), visit.source_options())
    visit.site.shelf.remove(path.parent)
    return visit.redirect(f"/batches/{receipt.batch}", f"{path.name} is imported.")


def _uploaded(visit: PageRequest, key: str) -> Path:
    folder = visit.site.shelf.folder(visit.actor.name, key)
    if not (folder / _NAME_FILE).is_file():
        raise NotFoundError(f"there is no upload {key}")
    return folder / (folder / _NAME_FILE).read_text(encoding="utf-8")


def _query(visit: PageRequest) -> Form:
    return Form(visit.request, FormData([*visit.request.query_params.multi_items()]))


def _preview_address(form: Form, key: str) -> str:
    return f"/uploads/{key}?{_address(form, SourceOptions, Provenance)}".removesuffix("?")


def _address(form: Form, *options: type) -> str:
    """The options that a form gives, as a query."""
    names = [name for each in options for name in client_fields(each)]
    return urlencode([(name, text) for name in names for text in sorted(form.texts(name))])


def _reading(form: Form) -> ReadOptions:
    """Wrong options must not hide the columns."""
    try:
        return form.source_options()
    except InputError:
        return ReadOptions()


NAVIGATION = [Link("Upload", "/uploads", 20)]
