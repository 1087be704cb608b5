"""Keying a job at the terminal, field by field. It works from a pipe too."""

import sys
from typing import Any

from aisdata.cli.output import note
from aisdata.model.words import counted
from aisdata.workflow.access import Actor
from aisdata.workflow.keying.entering import EntryCheck, check_entry, remove_entry, save_entry
from aisdata.workflow.keying.reading import ident_of
from aisdata.workflow.keying.views import show_job

_BACK = "<"
_COLOURS = {"error": "red", "shortfall": "yellow", "warning": "yellow"}


def key_round(actor: Actor, job: dict[str, Any]) -> bool:
    """Ask for points until the operator stops. Returns whether they hand the round in."""
    note(f"Job {job['job']}, round {job['round']}: {job['reference']}", "cyan")
    note(f"Each point is saved as you complete it. {_BACK} goes back a field; Ctrl-D pauses.")
    _list_keyed(job)
    try:
        if job["differences"]:
            _settle(actor, job)
        else:
            note(f"Keying a point again replaces it. An empty {job['fields'][0]} ends the list.")
            while _key_point(actor, job):
                pass
        _list_keyed(show_job(actor, job["job"]))
        return _confirmed("Hand this keying in? It cannot be changed afterwards.")
    except EOFError:
        note("")
        return False


def _list_keyed(job: dict[str, Any]) -> None:
    if idents := [ident_of(entry["key"]) for entry in job["entries"] if not entry["absent"]]:
        note(f"You have keyed {counted(len(idents), 'point')}: {', '.join(idents)}")


def _settle(actor: Actor, job: dict[str, Any]) -> None:
    """Ask for each point until it is keyed, since what is typed may turn out to be another."""
    for point in job["differences"]:
        while point["key"] not in {each["key"] for each in show_job(actor, job["job"])["entries"]}:
            note(f"Key {point['point']} afresh from the source; an empty line if it is not there.")
            if not _key_point(actor, job):
                if _confirmed(f"The source does not have {point['point']}?"):
                    remove_entry(actor, job["job"], point["key"])
                break


def _key_point(actor: Actor, job: dict[str, Any]) -> bool:
    """False if the operator leaves the first field empty."""
    fields: list[str] = job["fields"]
    cells: dict[str, str] = {}
    shown: set[str] = set()
    place = 0
    while place < len(fields):
        name = fields[place]
        text = _ask(f"{name:>{max(map(len, fields))}}: ")
        if text == _BACK:
            place = max(place - 1, 0)
            continue
        if not text and not place:
            return False
        cells = {each: cells[each] for each in fields[:place]} | {name: text}
        last = place == len(fields) - 1
        check = (save_entry if last else check_entry)(actor, job["job"], cells)
        faulty = _show(check, name, shown)
        if check.saved:
            note("Saved, in place of your earlier entry." if check.replaced else "Saved.", "green")
        again = [] if check.readable else [fields.index(each) for each in faulty if each in cells]
        place = min(again) if again else 0 if last and not check.saved else place + 1
        if again:
            shown.clear()
    return True


def _show(check: EntryCheck, name: str, shown: set[str]) -> list[str]:
    """Print how the field was read and any new finding. Returns the fields with errors."""
    if read_as := check.read_as.get(name):
        note(f"    read as {read_as}")
    for finding in check.findings:
        if finding.message not in shown:
            note(f"    {finding.severity}: {finding.message}", _COLOURS[finding.severity])
            shown.add(finding.message)
    return [finding.field for finding in check.findings if finding.severity == "error"]


def _ask(prompt: str) -> str:
    print(prompt, end="", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline()):
        raise EOFError
    return line.strip()


def _confirmed(question: str) -> bool:
    return _ask(f"{question} [y/N] ").lower() in ("y", "yes")
