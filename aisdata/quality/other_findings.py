"""The names of the findings that no validation rule makes. Programs rely on them, so they stay."""

from typing import NamedTuple


class Named(NamedTuple):
    name: str
    severity: str
    reason: str


_ERROR, _WARNING, _EITHER = "error", "warning", "warning or error"

OTHER_FINDINGS = {
    "Checksums and packages": (
        Named("file-crc", _ERROR, "The file fails the sender's checksum over all of it."),
        Named("line-ends", _WARNING, "The file CRC matches only with its line ends restored."),
        Named("record-crc", _EITHER, "A record fails its CRC, or lacks one where others have it."),
        Named("fas-crc-absent", _WARNING, "A path point has no CRC of its data block."),
        Named("manifest", _EITHER, "The manifest is damaged, or a file differs from it."),
        Named("package", _ERROR, "A package's file is missing, unlisted or unreadable."),
        Named("signature", _ERROR, "A package has no manifest with a valid signature."),
        Named("signer", _EITHER, "The signing key was not checked, or is not the trusted one."),
        Named("limitation", "shortfall", "The sender limits the use of the data."),
    ),
    "Reading a file": (
        Named("unreadable", _ERROR, "In a CSV report, a file that could not be read at all."),
        Named("encoding", _WARNING, "The text is not UTF-8, and its code page was guessed."),
        Named("header", _EITHER, "What the file says of itself is misspelt or incomplete."),
        Named("record-count", _ERROR, "The header counts more or fewer records than there are."),
        Named("no-end-mark", _WARNING, "A UDDF file lacks its EOF, and may be cut short."),
        Named("xml-schema", _ERROR, "The XML breaks the schema given with `--schema`."),
        Named("unconfirmed-layout", _WARNING, "Fields were read by a layout that is unconfirmed."),
        Named("accounting", _ERROR, "The reader lost count of records: a fault of aisdata."),
    ),
    "Reading a record": (
        Named("record-length", _ERROR, "A fixed record has the wrong length or count of fields."),
        Named("record-character", _ERROR, "An ARINC 424 record is not all printable ASCII."),
        Named("record-type", _ERROR, "An ARINC 424 line starts with neither S nor T."),
        Named("continuation", _ERROR, "An ARINC 424 continuation follows no primary record."),
        Named("continuation-unknown", _WARNING, "A continuation of unknown type is not checked."),
        Named("row-shape", _EITHER, "A table's row has too many or too few cells, or is a total."),
        Named("coordinate", _EITHER, "A coordinate cannot be read, or is read with some doubt."),
        Named("field-form", _EITHER, "Any other value is not spelt as its field needs."),
        Named("unit", _EITHER, "A length has no unit, or two that disagree."),
        Named("given-twice", _ERROR, "A row gives a position or a height twice, differently."),
        Named("kind-unknown", _ERROR, "Neither the record nor `--kind` gives the kind of point."),
        Named("datum-unknown", _EITHER, "The datum is not known, to aisdata or to the sender."),
        Named("sender-note", _WARNING, "An AIXM note bears on a value."),
        Named("base-elevation", _WARNING, "A note says that an obstacle's elevation is its base."),
        Named("aixm-time-slice", _EITHER, "A time slice is faulty, ends, or is not applied."),
        Named("aixm-withdrawal", _WARNING, "An AIXM 4.5 withdrawal by key alone is not applied."),
    ),
    "Converting": (
        Named("crs-unusable", _ERROR, "The record's CRS is unknown, or has no way to WGS 84."),
        Named("crs-mismatch", _ERROR, "The position is not in the form that its CRS needs."),
        Named("outside-area", _EITHER, "The position is outside the CRS's or operation's area."),
        Named("conversion-failed", _ERROR, "The CRS or the operation gives no result there."),
        Named("height-not-converted", _WARNING, "The operation cannot carry ellipsoidal heights."),
        Named("outside-geoid", _ERROR, "The geoid grid does not cover the point."),
    ),
    "Fitting": (
        Named("fit-outlier", _EITHER, "A common point fails the outlier test."),
        Named("fit-global-test", _WARNING, "The residuals exceed the stated accuracies."),
        Named("fit-unchecked", _WARNING, "Too few points check each other to show a blunder."),
    ),
    "Storing": (
        Named("uuid-differs", _WARNING, "The point held under this name has another UUID."),
        Named("uuid-in-use", _WARNING, "Another point has the record's UUID; it gets a new one."),
        Named("withdrawal", _WARNING, "The date and the reason of a withdrawal."),
    ),
    "Exporting": (
        Named("left-out", _WARNING, "A point is not in an export, or a table's row gives none."),
        Named("not-held", _WARNING, "The format has no place for a field."),
        Named("does-not-fit", _WARNING, "A value is too long for its field, or cannot be spelt."),
        Named("adapted", _WARNING, "A value is written in the format's own form."),
        Named("calculated-bearing", _WARNING, "A magnetic bearing was derived from the true one."),
        Named("nearest-aerodrome", _WARNING, "UDDF lists a point under the nearest aerodrome."),
        Named("several-aerodromes", _WARNING, "One UDDF file holds several aerodromes."),
    ),
}
