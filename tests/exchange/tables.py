"""Reading a file whole, for the tests of tables."""

from typing import NamedTuple

import pandas as pd

from aisdata.exchange.delivery import Account
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.readers import read_delivery
from aisdata.model.attributes import attributes_of
from aisdata.model.points import RECORD, point_table


class Read(NamedTuple):
    account: Account
    points: pd.DataFrame
    findings: list

    @property
    def errors(self):
        return [finding for finding in self.findings if finding.severity == "error"]

    @property
    def records(self):
        return self.points[list(RECORD)].to_dict("records")

    @property
    def attributes(self):
        return [attributes_of(text) for text in self.points["attributes"]]

    def said(self, words):
        return any(words in assumption for assumption in self.account.assumptions)


def read_file(path, **options):
    account, chunks = read_delivery(path, ReadOptions(**options))
    chunks = list(chunks)
    points = pd.concat([chunk.points for chunk in chunks]) if chunks else point_table({})
    assert account.records == account.point_records + sum(account.passed_over.values())
    assert points.index.tolist() == list(range(account.points))
    findings = [finding for chunk in chunks for finding in chunk.findings]
    return Read(account, points, findings + account.findings)


def read_content(folder, content, name="table.csv", **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_file(path, **options)
