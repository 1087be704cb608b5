"""The worst residual of each published geodetic test set, and the coverage of a fit's accuracy.

Run it from the root: `python -m benchmarks.residuals`.
"""

from tests.geodesy import worked
from tests.geodesy.published import SETS
from tests.geodesy.test_fit import MODELS, coverage


def main() -> None:
    sets = SETS | {"Textbook examples": (worked.residuals, "of the tolerance", None)}
    print("| Set | Rows | Worst residual | Its tolerance |\n| --- | --- | --- | --- |")
    for name, (residuals, unit, _) in sets.items():
        results = list(residuals())
        _, worst, tolerance = max(results, key=lambda result: result[1])
        print(f"| {name} | {len(results)} | {worst:.2g} {unit} | {tolerance:.2g} |")
    print("\n| Model | Errors within the 95 % figure |\n| --- | --- |")
    for model in MODELS:
        print(f"| {model} | {100 * coverage(model, 400):.1f} % |")


if __name__ == "__main__":
    main()
