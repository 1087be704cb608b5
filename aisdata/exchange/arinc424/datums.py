"""The datum of each record: its own, or else its aerodrome's, or else the file's."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aisdata.exchange.arinc424.batch import continues
from aisdata.exchange.arinc424.cells import Cells, texts_of
from aisdata.exchange.arinc424.layouts import Field, datums, layouts
from aisdata.exchange.arinc424.scan import Records
from aisdata.exchange.delivery import Account

WGS84 = "WGE"
_NAD83 = "NAR"


class Datums:
    """What a whole file says about datums."""

    def __init__(self, records: Records, account: Account) -> None:
        self._account = account
        self._of_aerodrome: dict[str, str] = {}
        known = datums()
        counts: Counter[str] = Counter()
        primary = ~continues(records)
        for place, layout in enumerate(layouts()):
            if "datum" not in layout.fields:
                continue
            rows = np.flatnonzero(primary & (records.layouts == place))
            codes = _texts(records.cells, rows, layout.fields["datum"])
            counts.update({n["values"]: n["counts"] for n in pc.value_counts(codes).to_pylist()})
            if layout.is_aerodrome:
                aerodromes = _texts(records.cells, rows, layout.fields["aerodrome"])
                pairs = zip(aerodromes.to_pylist(), codes.to_pylist(), strict=True)
                self._of_aerodrome.update(pair for pair in pairs if all(pair))
        stated = [code for code, _ in counts.most_common() if code in known]
        # NAD83 goes to WGS 84 unmoved, so a mixture of just these two leaves no doubt of position.
        agree = len(stated) == 1 or set(stated) == {WGS84, _NAD83}
        self._of_file = stated[0] if agree else ""
        if _NAD83 in stated:
            account.operations[known[_NAD83]] = "nad83-null"

    def codes(self, own: pa.Array, aerodromes: pa.Array) -> pa.Array:
        """The code in force for each record, or `""` if the file does not settle it."""
        lacking = pc.equal(own, "")
        if not pc.any(lacking).as_py():
            return own
        named = pc.dictionary_encode(aerodromes)
        theirs = [self._of_aerodrome.get(name, "") for name in named.dictionary.to_pylist()]
        codes = pc.if_else(lacking, pa.array(theirs, own.type).take(named.indices), own)
        if codes != own:
            self._account.assume("Records that state no datum are on that of their aerodrome.")
        lacking = pc.equal(codes, "")
        if self._of_file and pc.any(lacking).as_py():
            self._account.assume(
                "Records with no datum of their own or of their aerodrome are on the file's "
                f"prevailing datum, {self._of_file}."
            )
        return pc.if_else(lacking, self._of_file, codes)


def _texts(cells: Cells, rows: np.typing.NDArray[np.intp], field: Field) -> pa.Array:
    return pc.ascii_trim_whitespace(texts_of(cells[rows, field.span]))
