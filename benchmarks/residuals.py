"""The worst residual of each published geodetic test set: `python -m benchmarks.residuals`."""

from tests.geodesy import worked
from tests.geodesy.published import SETS


def main() -> None:
    sets = SETS | {"Textbook examples": (worked.residuals, "of the tolerance", None)}
    print("| Set | Rows | Worst residual | Its tolerance |\n| --- | --- | --- | --- |")
    for name, (residuals, unit, _) in sets.items():
        results = list(residuals())
        _, worst, tolerance = max(results, key=lambda result: result[1])
        print(f"| {name} | {len(results)} | {worst:.2g} {unit} | {tolerance:.2g} |")


if __name__ == "__main__":
    main()
