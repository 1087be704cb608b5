"""AIXM 5.1 and 5.1.1 messages. A record is one feature, and gives a point for each position."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from aisdata.exchange.aixm.document import Element, local_name
from aisdata.exchange.aixm.features import Feature, Slice, envelope_srs_name, feature_of
from aisdata.exchange.aixm.identity import Subject, subject_of
from aisdata.exchange.aixm.layout import layouts
from aisdata.exchange.aixm.parts import drafts_of
from aisdata.exchange.aixm.references import References
from aisdata.exchange.aixm.spool import Spool, Tally
from aisdata.exchange.delivery import Account
from aisdata.exchange.drafts import Draft, Remark
from aisdata.model.clock import brief_text
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity

_TAG_CHARACTERS = 8
_SLICE_TAKEN = "Of each feature, the latest baseline is taken, in its highest correction."


@dataclass
class _Dates:
    """What the whole file says about time. The reader has no clock."""

    latest_begin: str = ""
    only_endings: bool = True
    """Whether every feature is a correction that ends its life."""

    def add(self, feature: Feature) -> None:
        for latest in feature.standing()[-1:]:
            self.latest_begin = max(self.latest_begin, latest.begin)
            self.only_endings &= bool(latest.life_end and latest.correction)

    def has_ended(self, time_slice: Slice) -> bool:
        end = time_slice.life_end
        return bool(end) and (end <= self.latest_begin or self.only_endings)


def drafts(root: Element, children: Iterator[Element], account: Account) -> Iterator[Draft]:
    references, dates, members, names = References(account), _Dates(), Tally(), Tally()
    with Spool[Feature]() as waiting:
        for feature in _features(children, account):
            references.add(feature)
            dates.add(feature)
            if layouts()[feature.type].kind:
                members.add(feature.key)
                waiting.append(feature)
            else:
                account.passed_over[f"{feature.type} with no position of its own"] += 1
        if dates.latest_begin:
            account.facts["effective"] = brief_text(dates.latest_begin)
        for feature, _ in _merged(waiting, members):
            for latest in feature.standing()[-1:]:
                for name in _names(subject_of(feature, latest, references), feature):
                    names.add(name)
        for feature, count in _merged(waiting, members):
            _report_unapplied(feature, account)
            found, reason = _points(feature, references, names, dates, account)
            if found:
                account.point_records += 1
                account.continuations += count - 1
            else:
                account.passed_over[f"{feature.type} {reason}"] += count
            yield from found


def _features(children: Iterator[Element], account: Account) -> Iterator[Feature]:
    srs_name = ""
    for child in children:
        name = local_name(child.tag)
        if name == "boundedBy":
            srs_name = envelope_srs_name(child)
        elif name == "hasMember" or child.find(".//{*}timeSlice") is not None:
            account.records += max(1, len(child))
            if not len(child):
                account.passed_over["member with no feature"] += 1
            for number, element in enumerate(child, account.records - len(child) + 1):
                type_name = local_name(element.tag)
                if type_name in layouts():
                    yield feature_of(element, srs_name, number)
                else:
                    account.passed_over[f"{type_name} is no point feature"] += 1


def _merged(features: Spool[Feature], members: Tally) -> Iterator[tuple[Feature, int]]:
    """Each feature once with all its time slices, and the number of members that held them."""
    begun: dict[tuple[str, str], tuple[Feature, int]] = {}
    for feature in features:
        count = 1
        if earlier := begun.pop((feature.type, feature.key), None):
            feature = replace(feature, slices=earlier[0].slices + feature.slices)
            count += earlier[1]
        if count == members.count(feature.key):
            yield feature, count
        else:
            begun[feature.type, feature.key] = feature, count
    yield from begun.values()


def _names(subject: Subject, feature: Feature) -> list[tuple[str, str, str]]:
    """The identities that a feature could have, the plainest first."""
    tags = (feature.key[:_TAG_CHARACTERS].upper(),) if feature.uuid else ()
    idents = [subject.ident] if subject.ident else []
    if subject.may_be_shared or not subject.ident:
        idents += [f"{subject.ident} {tag}".strip() for tag in (*tags, feature.key)]
    return [(subject.kind, ident, subject.aerodrome) for ident in idents]


def _points(
    feature: Feature, references: References, names: Tally, dates: _Dates, account: Account
) -> tuple[list[Draft], str]:
    """The feature's points, or the reason why it has none."""
    if not (standing := feature.standing()):
        cancelled = any(time_slice.cancelled for time_slice in feature.slices)
        return [], "whose time slice is cancelled" if cancelled else "with no baseline"
    latest = standing[-1]
    subject = subject_of(feature, latest, references)
    choices = _names(subject, feature)
    subject.ident = next((name for name in choices if names.count(name) == 1), choices[-1])[1]
    found = drafts_of(feature, latest, subject, account)
    ended = dates.has_ended(latest)
    remarks = list(_time_remarks(feature, standing, ended))
    for draft in found:
        draft.values["withdrawn"] = ended
        draft.remarks += remarks
    if found:
        account.assume(_SLICE_TAKEN)
    return found, "with no position"


def _time_remarks(feature: Feature, standing: list[Slice], ended: bool) -> Iterator[Remark]:
    latest = standing[-1]

    def remark(message: str, severity: Severity = Severity.WARNING) -> Remark:
        return Remark("aixm-time-slice", severity, message, "timeSlice")

    for fault in (time_slice.fault for time_slice in feature.slices if time_slice.fault):
        message = f"a time slice has an unreadable date or number ({fault}); ask the sender"
        yield remark(message, Severity.ERROR)
    if any(_contradicts(other, latest) for other in feature.slices):
        message = (
            f"time slice {latest.sequence}.{latest.correction} is given twice, differently; "
            "ask the sender which is right"
        )
        yield remark(message, Severity.ERROR)
    if len(standing) > 1:
        yield remark(
            f"of {len(standing)} baselines, the one from {brief_text(latest.begin)} is taken; "
            "approve it for that date"
        )
    if ended:
        yield remark(
            f"the feature's life ends on {brief_text(latest.life_end)}, so it is read as "
            "withdrawn; approve it for that date"
        )
    elif end := latest.life_end or latest.end:
        yield remark(
            f"these values hold only until {brief_text(end)}; withdraw or update the point then"
        )


def _contradicts(one: Slice, other: Slice) -> bool:
    def said(time_slice: Slice) -> list[object]:
        nodes = time_slice.node.nested()
        shapes = [shape for node in nodes for shape in node.shapes]
        positions = [listed.text.split() for shape in shapes for listed in shape.positions]
        return [positions, *(node.values for node in nodes), *(shape.values for shape in shapes)]

    if one is other or one.interpretation != other.interpretation:
        return False
    numbers = [(s.sequence or s.begin, s.correction) for s in (one, other)]
    return numbers[0] == numbers[1] and said(one) != said(other)


def _report_unapplied(feature: Feature, account: Account) -> None:
    """A change that comes only as a delta, or as a cancellation, needs the officer's hand."""
    whole = {(s.sequence, s.correction) for s in feature.slices if s.is_whole}
    for time_slice in feature.slices:
        repeats_baseline = (
            time_slice.interpretation == "PERMDELTA"
            and (time_slice.sequence, time_slice.correction) in whole
        )
        if time_slice.is_whole and time_slice.cancelled:
            what, remedy = "cancels", "abandon that change if it was approved"
        elif not (time_slice.is_whole or repeats_baseline):
            what = f"has a {time_slice.interpretation or 'nameless'}, which is not applied:"
            remedy = "for a lasting change, ask the sender for the baseline"
        else:
            continue
        message = f"{feature.type} {feature.key} {what} time slice {time_slice.sequence}; {remedy}"
        account.findings.append(Finding("aixm-time-slice", Severity.WARNING, message, feature.line))
