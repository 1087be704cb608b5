"""One aerodrome's points as the lines of a UDDF document."""

from collections import Counter
from fractions import Fraction

from aisdata.exchange.dof import tolerances_um
from aisdata.exchange.fixed_width import Report, number_of, other_unit
from aisdata.exchange.uddf.forms import text_of, value_of
from aisdata.exchange.uddf.layouts import (
    AIRPORT_LINES,
    OF_BOTH_ENDS,
    OWN_BLOCK,
    Field,
    Values,
    fields_of,
    navaid_of,
    navaid_types,
)
from aisdata.exchange.uddf.profile import PROFILE_ATTRIBUTE, profile_rows, profile_text
from aisdata.geodesy.geodesic import inverse
from aisdata.model.points import POSITION, RUNWAY_KINDS, runway_ident
from aisdata.model.units import UAS_PER_DEGREE, UAS_PER_SECOND, UM_PER_FOOT, UM_PER_METRE
from aisdata.model.vocabulary import Kind

_VERSION = "1.05"
_FIRST_LINES = ("versioned", "charted")


def bar_line(layout: str, cells: list[str]) -> str:
    padded = [
        cell.ljust(field.width) if field.form in ("text", "runway") else cell.rjust(field.width)
        for field, cell in zip(fields_of(layout), cells, strict=True)
    ]
    return f"|{'|'.join(padded)}|"


def label_of(point: Values) -> str:
    """A navaid's label: the one that it came with, if that still names it."""
    label = point.get("uddf_label", "")
    if (
        label
        and navaid_of(label).items() >= {name: point[name] for name in ("kind", "ident")}.items()
    ):
        return str(label)
    types = navaid_types().get(point["kind"])
    return f"{types[0]} ({point['ident']})" if types else ""


class Document:
    """A point is its `Values`, with its index label as `label`."""

    def __init__(self, aerodrome: str, points: list[Values], report: Report) -> None:
        self._aerodrome = aerodrome
        self._points = points
        self._report = report
        self.rows: list[int] = []
        """The labels of the points written, in order."""
        levelled = [point for point in points if "elevation_um" in point]
        of_runways = [point for point in levelled if point["kind"] in (Kind.ARP, *RUNWAY_KINDS)]
        datums = Counter(point.get("vertical_datum", "") for point in of_runways or levelled)
        self._vertical_datum = datums.most_common(1)[0][0] if datums else ""

    def lines(self) -> list[str]:
        lines = [*self._airport(), "@"]
        runways: dict[str, dict[str, Values]] = {}
        for point in self._of(*RUNWAY_KINDS):
            ends = runways.setdefault(runway_ident(point["ident"]).upper(), {})
            if ends.setdefault(point["kind"], point) is not point:
                self._report.leave_out([point["label"]], "another point has the same runway name")
        for place, ends in enumerate(_in_pairs(runways)):
            lines += ["#"] * bool(place)
            lines += self._runway(ends.get(Kind.RUNWAY_END, {}), ends.get(Kind.THRESHOLD, {}))
        lines += ["@", *map(self._navaid, self._navaids()), "@"]
        if obstacles := self._of(Kind.OBSTACLE):
            lines.append(bar_line("obstruction_block", list(OWN_BLOCK.values())))
            lines += map(self._obstruction, obstacles)
        return [*lines, "@", "EOF"]

    def _of(self, *kinds: str) -> list[Values]:
        return [point for point in self._points if point["kind"] in kinds]

    def _navaids(self) -> list[Values]:
        others = (Kind.ARP, *RUNWAY_KINDS, Kind.OBSTACLE)
        return [point for point in self._points if point["kind"] not in others]

    def _add(self, point: Values, **meanings: str) -> None:
        if point:
            self.rows.append(point["label"])
            self._declare(point, {"aerodrome": self._aerodrome} | meanings)

    def _declare(self, point: Values, meanings: Values) -> None:
        for name, meaning in meanings.items():
            self._report.adapt(point["label"], name, point.get(name, ""), meaning)

    def _line(self, layout: str, point: Values, **given: str) -> str:
        return bar_line(layout, self._cells(layout, point, **given))

    def _cells(self, layout: str, point: Values, **given: str) -> list[str]:
        return [
            given[field.name] if field.name in given else self._cell(field, point, layout)
            for field in fields_of(layout)
        ]

    def _cell(self, field: Field, point: Values, layout: str) -> str:
        name, factor = field.name, Fraction(1)
        if name not in point and (other := other_unit(name)):
            name, factor = other
        if name not in point:
            return ""
        if name == "elevation_um" and layout != "obstruction" and not self._is_level(point):
            return ""
        text = text_of(field, point[name], factor)
        if text is None or (layout in _FIRST_LINES and len(text) > field.width):
            self._report.leave_blank([point["label"]], name, point[name], "its field")
            return ""
        if text and isinstance(point[name], str) and name == field.name:
            self._declare(point, {name: value_of(field, text)})
        return text

    def _is_level(self, point: Values) -> bool:
        """Whether the point's elevation is on the one vertical datum that the file states."""
        datum = point.get("vertical_datum", "")
        if datum == self._vertical_datum:
            self._declare(point, {"vertical_datum": self._datum_text()})
            return True
        message = (
            f"the elevation is left blank, as it is on {datum or 'an unknown datum'} and the UDDF "
            f"file states one for the aerodrome: {self._vertical_datum or 'unknown'}"
        )
        self._report.warn([point["label"]], "does-not-fit", message, "vertical_datum", datum)
        return False

    def _datum_text(self) -> str:
        return text_of(fields_of("datums")[3], self._vertical_datum) or ""

    def _airport(self) -> list[str]:
        arp, *others = self._of(Kind.ARP) or [{}]
        self._report.leave_out([p["label"] for p in others], "the aerodrome has another ARP")
        self._add(arp, ident=self._aerodrome)
        charted = any(field.name in arp for field in fields_of("charted")[3:])
        given = {"datum": "WGS84", "vertical_datum": self._datum_text(), "ident": self._aerodrome}
        if "uddf_version" not in arp:
            given["uddf_version"] = _VERSION
        layouts = [_FIRST_LINES[charted], *AIRPORT_LINES]
        if all(arp.get(name, 0) % (UAS_PER_SECOND // 10) == 0 for name in POSITION):
            layouts[-1] = "coarse_arp"
        return [self._line(layout, arp, **given) for layout in layouts]

    def _runway(self, end: Values, threshold: Values) -> list[str]:
        displacement = self._displacement(end, threshold)
        if not end and not number_of(displacement):
            end, threshold = threshold, {}
        self._add(end, kind=Kind.RUNWAY_END.value)
        self._add(threshold)
        main = end or threshold
        end_cells = self._cells("end", main, **({} if end else dict.fromkeys(POSITION, "")))
        runway_cells = self._cells("runway", main)
        if end and threshold:
            self._share(threshold, end_cells, runway_ident(runway_cells[0]))
        # An end alone may still know how far its threshold is displaced.
        blank = dict.fromkeys(POSITION, "")
        of_threshold = {"displacement_ft": displacement} if threshold else blank
        return [
            bar_line("runway", runway_cells),
            self._line("blast_pad", main),
            bar_line("end", end_cells),
            self._line("touchdown_zone", main),
            self._line("threshold", threshold or end, **of_threshold),
            *self._profile(end, threshold, displacement),
        ]

    def _displacement(self, end: Values, threshold: Values) -> str:
        stated = self._cell(fields_of("threshold")[2], threshold, "threshold")
        if stated or not (end and threshold):
            return stated
        ends = [point[name] / UAS_PER_DEGREE for point in (end, threshold) for name in POSITION]
        return str(round(float(inverse(*ends)[2]) * UM_PER_METRE / UM_PER_FOOT))

    def _share(self, threshold: Values, end_cells: list[str], ident: str) -> None:
        """A block has one length, width and azimuth, which are those of the end."""
        self._declare(threshold, {"ident": ident})
        for field, text in zip(fields_of("end"), end_cells, strict=True):
            if text and field.name in OF_BOTH_ENDS:
                self._declare(threshold, {field.name: value_of(field, text)})
                other, factor = other_unit(field.name) or ("", Fraction(1))
                if other in threshold and text_of(field, threshold[other], factor) != text:
                    self._declare(threshold, {other: ""})

    def _profile(self, end: Values, threshold: Values, displacement: str) -> list[str]:
        main = end or threshold
        stored = main.get(PROFILE_ATTRIBUTE, "")
        kept = profile_rows(stored)
        if kept is None:
            self._report.leave_blank([main["label"]], PROFILE_ATTRIBUTE, stored, "the profile")
        rows = kept or []
        self._declare(main, {PROFILE_ATTRIBUTE: profile_text([row for row in rows if any(row)])})
        for point, distance in ((threshold, displacement), (end, "0")):
            if not point or (point is threshold and not number_of(distance)):
                continue
            cells = self._cells("profile", point, distance_ft=distance)
            # The first line at a point's distance is read as that point's, so it goes first.
            later = [(number_of(row[0]) or 0) >= Fraction(distance) for row in rows]
            taken = any(number_of(row[0]) == Fraction(distance) for row in rows)
            if any(cells[1:]) or taken:
                rows.insert([*later, True].index(True), cells)
        return [bar_line("profile", cells) for cells in rows or [[""] * 4]]

    def _navaid(self, point: Values) -> str:
        label = label_of(point)
        cell = text_of(fields_of("navaid")[0], label) or ""
        self._add(point, uddf_label=cell, **navaid_of(cell))
        return self._line("navaid", point, uddf_label=cell)

    def _obstruction(self, point: Values) -> str:
        self._add(point)
        code = _code("horizontal", point.get("accuracy_um")) or "9"
        code += _code("vertical", point.get("vertical_accuracy_um")) or "I"
        return self._line("obstruction", point, uddf_accuracy_code=code)


def _code(axis: str, accuracy_um: int | None) -> str:
    """The finest code that does not promise more than the accuracy."""
    codes = (code for code, um in tolerances_um(axis).items() if accuracy_um and um >= accuracy_um)
    return next(codes, "")


def _in_pairs(runways: dict[str, dict[str, Values]]) -> list[dict[str, Values]]:
    """Each runway's two ends together, the lower number first: 09L, 27R, 09R, 27L."""

    def order(ident: str) -> tuple[int, str, str]:
        if not ident[:2].isdigit():
            return 99, "", ident
        number, side = int(ident[:2]), ident[2:]
        if number > 18:
            return number - 18, side.translate(str.maketrans("LR", "RL")), ident
        return number, side, ident

    return [runways[ident] for ident in sorted(runways, key=order)]
