from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import print_json, print_table, say

if TYPE_CHECKING:
    from aisdata.model.catalogue import Catalogue, Requirement

_HEADINGS = (
    "Kind",
    "Use",
    "Default",
    "Class",
    "Position",
    "Elevation",
    "Origination",
    "Unconfirmed",
)


@command(Panel.RECORDS, "catalogue", "catalogue --kind obstacle", "catalogue --toml > ours.toml")
def catalogue(
    name: Annotated[
        str, typer.Argument(metavar="[CATALOGUE]", help="icao, eurocontrol or a TOML file.")
    ] = "icao",
    kind: Annotated[str, typer.Option("--kind", metavar="KIND", help="Only this kind.")] = "",
    toml: Annotated[bool, typer.Option("--toml", help="Print its text, to edit.")] = False,
    as_json: Json = False,
) -> None:
    """Show a data catalogue, or check your own before `settings set catalogue`."""
    from aisdata.model.catalogue import Catalogue
    from aisdata.model.vocabulary import Kind
    from aisdata.quality.catalogues import catalogue_text

    text = catalogue_text(name)
    read = Catalogue.from_toml(text)
    kinds = [Kind.parse(kind)] if kind else list(Kind)
    chosen = [each for kind in kinds for each in read.by_use.values() if each.kind == kind]
    if as_json:
        entries = [asdict(each) | {"default": read.default_place(each)} for each in chosen]
        facts = {"name": read.name, "version": read.version, "title": read.title}
        print_json(facts | {"requirements": entries})
    elif toml:
        say(text.rstrip())
    else:
        say(f"{read.name} {read.version}: {read.title}".removesuffix(": "))
        print_table(_HEADINGS, [_row(read, each) for each in chosen])
        say("Each value: accuracy, confidence, integrity, and the resolution of the AIP.")


def _row(read: "Catalogue", requirement: "Requirement") -> list[object]:
    from aisdata.model.units import UAS_PER_SECOND, metres_text

    position, elevation = requirement.position, requirement.elevation
    steps = (
        f"{position.resolution_uas['aip'] / UAS_PER_SECOND:g}″",
        elevation and f"{metres_text(elevation.resolution_um['aip'])} m",
    )
    values = [
        value
        and f"{metres_text(value.accuracy_um)} m, {value.confidence_pct} %, "
        f"{value.integrity}, {step}"
        for value, step in zip((position, elevation), steps, strict=True)
    ]
    return [
        requirement.kind,
        requirement.use,
        read.default_place(requirement),
        requirement.manual_class,
        *values,
        requirement.originations,
        requirement.unconfirmed,
    ]
