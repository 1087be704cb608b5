"""The options of a fit."""

from dataclasses import dataclass

from aisdata.model.option import option


@dataclass(frozen=True)
class FitOptions:
    """What the two lists of common points cannot tell."""

    model: str = option(
        "helmert3, helmert4, helmert7, similarity, affine or polynomial.", "MODEL", "helmert3"
    )
    crs: str | None = option("The CRS of the old coordinates; none for a local grid.", "CRS")
    target_crs: str | None = option("The CRS of the new coordinates, if not WGS 84.", "CRS")
    epoch: float | None = option("When the new coordinates hold, as a decimal year.", "YEAR")
    order: int = option("The order of a polynomial.", "N", 2)
    sigma: float | None = option(
        "The expected deviation of a coordinate difference, in place of stated accuracies.",
        "METRES",
    )
    exclude: tuple[str, ...] = option("Leave this point out. Repeatable.", "IDENT", ())
    distribute: bool = option("Spread the residuals to the points between.", default=False)
    accept_outliers: bool = option("Keep a point that fails the outlier test.", default=False)
