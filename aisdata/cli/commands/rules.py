import textwrap
from dataclasses import asdict
from typing import Annotated

import typer

from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import print_json, say
from aisdata.model.errors import NotFoundError


@command(Panel.RECORDS, "rules", "rules", "rules runway-length")
def rules(
    name: Annotated[str, typer.Argument(metavar="[RULE]", help="A rule, or part of a name.")] = "",
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Print the whole reference.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Show the validation rules, with their reasons and default thresholds."""
    from aisdata.quality.other_findings import OTHER_FINDINGS
    from aisdata.quality.reference import reason_text, rules_markdown, severity_text
    from aisdata.quality.validation import RULES

    chosen = [rule for rule in RULES if name.lower() in rule.name]
    others = [
        each for named in OTHER_FINDINGS.values() for each in named if name.lower() in each.name
    ]
    if not (chosen or others):
        raise NotFoundError(f"no rule has {name!r} in its name; `aisdata rules` lists them")
    if as_json:
        print_json(
            {
                "rules": [asdict(rule) for rule in chosen],
                "other_findings": [each._asdict() for each in others],
            }
        )
    elif markdown:
        say(rules_markdown().rstrip())
    else:
        for rule in chosen:
            say(f"{rule.name} ({severity_text(rule)})", "cyan")
            say(textwrap.indent(textwrap.fill(reason_text(rule), 96), "  "))
            for each in rule.thresholds:
                say(f"  threshold.{each.name} = {each.default:g} {each.unit}: {each.meaning}")
        for other in others:
            say(f"{other.name} ({other.severity})", "cyan")
            say(textwrap.indent(textwrap.fill(other.reason, 96), "  "))
