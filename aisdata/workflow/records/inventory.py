"""The inventory: what is held, in which datum, how well known, and what must be resurveyed."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from sqlalchemy import Connection, select

from aisdata.model.points import IDENTITY, per_value
from aisdata.model.vocabulary import Origination
from aisdata.quality.columns import accuracy_m
from aisdata.store.events import stored_json
from aisdata.store.surveys import read_surveys
from aisdata.store.tables.points import batches
from aisdata.workflow.access import Actor
from aisdata.workflow.records.holdings import VERDICTS, holdings, verdict_columns
from aisdata.workflow.records.printing import heading_facts, plain_rows
from aisdata.workflow.selection import Selection

_COUNTS = ["points", "approved", *VERDICTS, "resurvey"]
_HELD = ["kind", "origination", "datum", "operation", "vertical_datum"]
_SPAN = {"best_accuracy_m": "min", "worst_accuracy_m": "max"}
_LISTED = [*IDENTITY, "integrity", "accuracy_m", "batch", "reason"]


def take_inventory(
    actor: Actor, selection: Selection | None = None, limit: int | None = None
) -> dict[str, Any]:
    """Each point's latest version, approved or not. Up to `limit` points to resurvey are named."""
    selection = (selection or Selection()).checked()
    with actor.reading() as connection:
        origins = _Origins(connection)
        held, sources = [], []
        resurvey: list[dict[str, Any]] = []
        for chunk in holdings(connection, selection, actor.now, None):
            table = _completed(chunk, origins)
            held.append(_summed(table, _HELD))
            sources.append(_summed(table, ["batch"]))
            room = None if limit is None else limit - len(resurvey)
            resurvey += plain_rows(table.loc[table["resurvey"], _LISTED].iloc[:room])
        groups = _total(held, _HELD)
        return heading_facts(connection, actor.now, selection) | {
            **{name: sum(group[name] for group in groups) for name in _COUNTS},
            "held": groups,
            "sources": [origins.of(row["batch"]) | row for row in _total(sources, ["batch"])],
            "to_resurvey": resurvey,
        }


class _Origins:
    """What each batch says of where its points came from."""

    def __init__(self, connection: Connection) -> None:
        self._batches: dict[int, dict[str, Any]] = {}
        self._sources: dict[int, list[Mapping[str, Any]]] = {}
        names = ("originator", "method", "survey_date")
        for row in connection.execute(select(batches)):
            self._batches[row.id] = {name: getattr(row, name) for name in names}
            self._sources[row.id] = _datums(stored_json(row.provenance)["conversion"])
        self._surveys = {
            batch_id: {"survey": survey.id, "survey_status": survey.status}
            for survey in reversed(read_surveys(connection))
            for batch_id in survey.batch_ids
        }

    def of(self, batch_id: int) -> dict[str, Any]:
        survey = self._surveys.get(batch_id, {"survey": None, "survey_status": ""})
        return self._batches[batch_id] | survey

    def datum(self, batch_id: int, operation: str) -> str:
        """The reference system in which the batch gave the points that took this operation."""
        names = {s["name"] for s in self._sources[batch_id] if operation in s["operations"]}
        return " or ".join(sorted(names)) or ("" if operation else "WGS 84")


def _datums(conversion: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    found: list[Mapping[str, Any]] = []
    for source in conversion.get("sources", []):
        stated = source["stated_crs"] or conversion["options"].get("crs")
        found.append(
            {
                "name": source.get("name") or ("WGS 84" if stated else "WGS 84 (assumed)"),
                "operations": [operation["name"] for operation in source["operations"]] or [""],
            }
        )
    return found


def _completed(chunk: pd.DataFrame, origins: _Origins) -> pd.DataFrame:
    routes = chunk["batch_id"].astype("str") + " " + chunk["operation"]

    def datum(route: str) -> str:
        batch_id, _, operation = route.partition(" ")
        return origins.datum(int(batch_id), operation)

    known_m = accuracy_m(chunk).round(3)
    # A declared or calculated point that falls short is put right at a desk, not in the field.
    surveyed = chunk["origination"] == Origination.SURVEYED.value
    return verdict_columns(chunk).assign(
        batch=chunk["batch_id"],
        datum=per_value(routes, datum),
        approved=chunk["status"] == "approved",
        resurvey=surveyed & (chunk["verdict"] != VERDICTS[0]),
        **dict.fromkeys(("accuracy_m", *_SPAN), known_m),
    )


def _summed(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return table.groupby(keys, as_index=False).agg(dict.fromkeys(_COUNTS, "sum") | _SPAN)


def _total(parts: list[pd.DataFrame], keys: list[str]) -> list[dict[str, Any]]:
    return plain_rows(_summed(pd.concat(parts), keys)) if parts else []
