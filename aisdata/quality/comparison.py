"""Independent derivation: one set of points against a second survey of the same points."""

import numpy as np
import pandas as pd

from aisdata.geodesy.accuracy import combined
from aisdata.geodesy.geodesic import inverse
from aisdata.model.errors import InputError
from aisdata.model.points import IDENTITY, metres, point_label
from aisdata.quality.columns import accuracy_m, identity_keys, position_deg

OUTCOMES = ("agrees", "differs", "accuracy-unknown", "only-ours", "only-theirs")


def compare_surveys(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """A row for each identity in either table, ours first.

    Beside the identity: `distance_m`, `combined_accuracy_m`, `elevation_difference_m` (theirs less
    ours), `combined_vertical_accuracy_m`, all at 95 % and NaN where unknown; `outcome`, one of
    `OUTCOMES`; and `agrees`. Elevations count where both surveys give one on the same datum.
    """
    first, second = _measures(ours, "first"), _measures(theirs, "second")
    keys = first.index.append(second.index[~second.index.isin(first.index)])
    a, b = first.reindex(keys), second.reindex(keys)
    distance_m = inverse(a["latitude"], a["longitude"], b["latitude"], b["longitude"])[2]
    one_datum = (a["datum"] == b["datum"]) | (a["datum"] == "") | (b["datum"] == "")
    rise_m = (b["elevation_m"] - a["elevation_m"]).where(one_datum).to_numpy()
    allowed_m = combined(a["accuracy_m"], b["accuracy_m"])
    vertical_m = combined(a["vertical_accuracy_m"], b["vertical_accuracy_m"])
    # Values that are equal agree whatever their accuracy.
    undecided = (np.isnan(allowed_m) & (distance_m != 0)) | (
        np.isnan(vertical_m) & (np.abs(rise_m) > 0)
    )
    differs = (distance_m > allowed_m) | (np.abs(rise_m) > vertical_m)
    outcome = np.select(
        [b["ident"].isna(), a["ident"].isna(), differs, undecided],
        ["only-ours", "only-theirs", "differs", "accuracy-unknown"],
        "agrees",
    )
    identity = a[list(IDENTITY)].fillna(b[list(IDENTITY)]).reset_index(drop=True)
    return identity.assign(
        distance_m=distance_m,
        combined_accuracy_m=allowed_m,
        elevation_difference_m=rise_m,
        combined_vertical_accuracy_m=vertical_m,
        outcome=outcome,
        agrees=outcome == "agrees",
    )


def _measures(points: pd.DataFrame, which: str) -> pd.DataFrame:
    keys = identity_keys(points)
    if (twice := keys.duplicated().to_numpy()).any():
        raise InputError(
            f"the {which} survey has {point_label(points[twice].iloc[0])} more than once; "
            "keep one record for each point"
        )
    latitude, longitude = position_deg(points)
    measures = points[list(IDENTITY)].assign(
        latitude=latitude,
        longitude=longitude,
        elevation_m=metres(points["elevation_um"]),
        datum=points["vertical_datum"].str.upper(),
        accuracy_m=accuracy_m(points),
        vertical_accuracy_m=accuracy_m(points, vertical=True),
    )
    return measures.set_axis(pd.Index(keys))
