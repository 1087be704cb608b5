"""Which column gives which field: by `--column`, then the profile, then the usual headings."""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from aisdata.exchange.options import ReadOptions
from aisdata.exchange.table.escape import restored_text
from aisdata.exchange.table.headings import (
    ANGLES,
    ATTRIBUTE,
    EXPORT_NOTES,
    GEOCENTRIC,
    GRID,
    HEIGHTS,
    UNITS,
    Meaning,
    attribute_name,
    field_named,
    heading_key,
    heading_unit,
    is_length,
    kind_named,
    meaning_of,
)
from aisdata.exchange.table.profile import Cell, Fields, Profile, load_profile, matching_profile
from aisdata.model.errors import InputError
from aisdata.model.words import first_few

_POSITIONS = ({"latitude", "longitude"}, {"position"}, set(GRID), set(GEOCENTRIC))
_CROSS_CHECKED = ANGLES + HEIGHTS


@dataclass(frozen=True)
class Column:
    """A profile's cell, found in this table."""

    meaning: Meaning
    cell: Cell
    place: int | None = None
    otherwise: int | None = None
    chosen: bool = False
    """Named by the user or a profile, and not found by its heading."""

    @property
    def heading(self) -> str:
        return self.cell.heading or self.meaning.field

    @property
    def unit(self) -> str:
        return self.cell.unit or self.meaning.unit

    @property
    def name(self) -> str:
        """As the native table would head it."""
        field, unit = self.meaning.field, self.unit if is_length(self.meaning) else ""
        return f"{field}_{unit}" if unit else field


@dataclass
class PointLayout:
    """The columns of one of the points that a row gives."""

    fields: dict[str, list[Column]] = field(default_factory=dict)
    """A field given more than once is cross-checked."""
    attributes: list[Column] = field(default_factory=list)
    when: Column | None = None

    def add(self, column: Column) -> None:
        if column.meaning.group == "fields":
            self.fields.setdefault(column.meaning.field, []).append(column)
        else:
            self.attributes.append(column)

    @property
    def columns(self) -> list[Column]:
        return [column for given in self.fields.values() for column in given] + self.attributes

    @property
    def has_position(self) -> bool:
        return any(fields <= self.fields.keys() for fields in _POSITIONS)


@dataclass
class Layout:
    headings: Sequence[str]
    profile: Profile
    points: list[PointLayout] = field(default_factory=list)
    notes: dict[str, int] = field(default_factory=dict)
    """The places of an export's columns that are about the record and no part of it."""
    assumptions: list[str] = field(default_factory=list)

    def place(self, heading: str) -> int:
        """Where the column with this heading is, however it is punctuated."""
        for spelling in (str.strip, heading_key):
            spelled = [spelling(each) for each in self.headings]
            if spelling(heading) and spelling(heading) in spelled:
                return spelled.index(spelling(heading))
        raise InputError(f"it has no column {heading!r}; its headings are {listed(self.headings)}")

    def readings(self) -> dict[str, str]:
        """Each heading, and what it is read as."""
        read: dict[int | None, dict[str, None]] = {}
        for column in (column for point in self.points for column in point.columns):
            prefix = "" if column.meaning.group == "fields" else ATTRIBUTE
            for place in (column.place, column.otherwise):
                read.setdefault(place, {})[prefix + column.name] = None
        if self.profile.crc:
            read[self.place(self.profile.crc.heading)] = {"the sender's CRC": None}
        readings: dict[str, str] = {}
        for place, heading in enumerate(self.headings):
            label = heading if heading and heading not in readings else f"column {place + 1}"
            readings[label] = ", ".join(read.get(place, ["no part of the record"]))
        return readings


def listed(headings: Sequence[str]) -> str:
    return first_few([repr(heading[:40]) for heading in headings if heading], 40)


class Planner:
    """Makes layouts under one set of options."""

    def __init__(self, options: ReadOptions) -> None:
        self.profile = load_profile(options.profile) if options.profile else None
        self._chosen = [_chosen(text) for text in options.columns]

    def layout(self, headings: Sequence[str], sample: Sequence[Sequence[str]]) -> Layout:
        """Raises `InputError` if these headings give no identifier or no position."""
        headings = [restored_text(heading.lstrip("\ufeff").strip()) for heading in headings]
        native = "crc32q" in map(heading_key, headings)
        profile = self.profile or (None if native else matching_profile(headings)) or Profile()
        layout = Layout(headings, profile)
        if profile.name and not self.profile:
            layout.assumptions.append(
                f"The headings match the profile {profile.name}, which was used: "
                f"{profile.description}"
            )
        if native:
            names = [attribute_name(heading) for heading in headings]
            layout.notes = {name: names.index(name) for name in EXPORT_NOTES if name in names}
        for point in profile.points:
            planned = PointLayout()
            for meaning, cell in _overridden(profile.fields, point.fields, self._chosen):
                planned.add(_found(layout, meaning, cell))
            if point.when:
                planned.when = _found(layout, Meaning("when", "other"), point.when)
            layout.points.append(planned)
        others = _other_columns(layout, sample)
        for planned in layout.points:
            _add_others(planned, others)
            _complete(planned, layout)
        return layout


def _chosen(text: str) -> tuple[Meaning, Cell]:
    name, _, heading = text.partition("=")
    if not heading.strip():
        raise InputError(f"--column {text!r} must be FIELD=HEADING, such as ident='Point no'")
    try:
        return field_named(name), Cell(heading.strip())
    except InputError as error:
        raise InputError(f"--column {text!r} must be FIELD=HEADING, field first: {error}") from None


def _overridden(*layers: Fields) -> Fields:
    """Later layers replace earlier ones, field by field."""
    fields: list[tuple[Meaning, Cell]] = []
    for layer in layers:
        named = {meaning[:2] for meaning, _ in layer}
        fields = [each for each in fields if each[0][:2] not in named] + list(layer)
    return fields


def _found(layout: Layout, meaning: Meaning, cell: Cell) -> Column:
    if not cell.heading:
        return Column(meaning, cell, chosen=True)
    place = layout.place(cell.heading)
    heading = layout.headings[place]
    stated, given = heading_unit(heading), cell.unit or meaning.unit
    if is_length(meaning) and stated and given and stated != given:
        raise InputError(f"its column {heading!r} is in {stated}, not in {given}; name it so")
    return Column(
        meaning._replace(unit=meaning.unit or stated),
        replace(cell, heading=heading),
        place,
        layout.place(cell.otherwise) if cell.otherwise else None,
        chosen=True,
    )


def _other_columns(layout: Layout, sample: Sequence[Sequence[str]]) -> list[Column]:
    """The columns that nothing has claimed. One that is read only in part is kept whole too."""
    claimed = {
        place
        for point in layout.points
        for column in point.columns
        for place in (column.place, column.otherwise)
        if not (column.cell.pattern or column.cell.values)
    } | set(layout.notes.values())
    if layout.profile.crc:
        claimed.add(layout.place(layout.profile.crc.heading))
        for heading in layout.profile.crc.fields:
            layout.place(heading)
    columns = []
    for place, heading in enumerate(layout.headings):
        if place not in claimed:
            values = [row[place].strip() for row in sample if place < len(row)]
            meaning = _meaning(heading, [value for value in values if value])
            column = Column(meaning or Meaning("", "other"), Cell(heading), place)
            columns.append(column if meaning else _as_other(column))
    return sorted(columns, key=lambda column: column.meaning.rank)


def _meaning(heading: str, values: list[str]) -> Meaning | None:
    """A few headings have several meanings, which the values tell apart."""
    key = heading_key(heading)
    if key == "type" and values and _all_read(kind_named, values):
        return Meaning("kind", "fields", rank=99)
    if key == "datum" and values and all(value[0].isalpha() for value in values):
        return Meaning("crs", "fields", rank=99)
    if key == "uuid" and not _all_read(uuid.UUID, values):
        return None
    return meaning_of(heading)


def _all_read(parse: Callable[[str], object], values: list[str]) -> bool:
    try:
        for value in values:
            parse(value)
    except ValueError:
        return False
    return True


def _as_other(column: Column) -> Column:
    """The column as an attribute named after its heading."""
    name = attribute_name(column.cell.heading) or f"column_{(column.place or 0) + 1}"
    return replace(column, meaning=Meaning(name, "other"))


def _add_others(point: PointLayout, others: list[Column]) -> None:
    settled = {name for name, columns in point.fields.items() if columns[0].chosen}
    if settled & {*GRID, *GEOCENTRIC, "latitude", "longitude"}:
        settled |= set(ANGLES if settled & {*GRID, *GEOCENTRIC} else ("position",))
    for column in others:
        name = column.meaning.field
        if column.meaning.group == "fields":
            taken = name in settled or (name in point.fields and name not in _CROSS_CHECKED)
        else:
            taken = column.name in {each.name for each in point.attributes}
        _add_distinct(point, _as_other(column) if taken else column)


def _add_distinct(point: PointLayout, column: Column) -> None:
    if column.meaning.group == "other":
        names, name, number = {each.name for each in point.attributes}, column.name, 1
        while column.name in names:
            number += 1
            column = replace(column, meaning=Meaning(f"{name}_{number}", "other"))
    point.add(column)


def _complete(point: PointLayout, layout: Layout) -> None:
    """See that the point has an identifier and a position, and no half of another."""
    if not point.has_position:
        raise InputError(
            f"it has no position among the headings {listed(layout.headings)}; name the columns "
            "with --column latitude=HEADING --column longitude=HEADING, or position=, or "
            "easting= and northing="
        )
    for names in (("latitude", "longitude"), GRID, GEOCENTRIC):
        whole = min(len(point.fields.get(name, ())) for name in names)
        for name in names:
            _demote(point, name, whole)
    if all(column.unit for column in point.columns if is_length(column.meaning)):
        for name in UNITS:
            for column in point.fields.get(name, ()):
                _add_distinct(point, _as_other(column))
    if "ident" not in point.fields:
        stand_ins = point.fields.get("name") or [c for c in point.attributes if c.name == "runway"]
        if not stand_ins:
            raise InputError(
                f"it has no identifier among the headings {listed(layout.headings)}; "
                "name the column with --column ident=HEADING"
            )
        point.add(replace(stand_ins[0], meaning=Meaning("ident", "fields")))
        layout.assumptions.append(
            f"The column {stand_ins[0].heading!r} was taken as the identifier; "
            "--column ident=HEADING names another."
        )


def _demote(point: PointLayout, name: str, keep: int) -> None:
    columns = point.fields.pop(name, [])
    if keep:
        point.fields[name] = columns[:keep]
    for column in columns[keep:]:
        _add_distinct(point, _as_other(column))
