"""Faults and likely slips in a campaign case that its declarations cannot express."""

from collections.abc import Sequence

from ...core.case import Case
from ...core.messages import Findings
from ...core.text import suggestion
from ..rules import ConflictRule, Constraint, Contacts, Exclusion, Labels, is_all, read_exclusions
from ..tables import ACTIVITIES, CONFLICT_RULES, CONSTRAINTS, EXCLUSIONS, HISTORY

Known = tuple[Contacts, Contacts]  # the slots, and the kinds of past contact

_DAY_COLUMNS = (
    (ACTIVITIES, "Last day"),
    (CONSTRAINTS, "Start day"),
    (CONSTRAINTS, "End day"),
    (HISTORY, "Day"),
)


def check_days(case: Case, findings: Findings) -> None:
    dated = case.tables[ACTIVITIES.name]["Day"].dtype.kind == "M"
    wanted, found = ("dates", "day numbers") if dated else ("day numbers", "dates")
    for table, column in _DAY_COLUMNS:
        days = case.tables[table.name][column]
        if days.count() and (days.dtype.kind == "M") != dated:
            text = f"{column} holds {found}, but Activities has {wanted}. Use {wanted} here too."
            findings.error(text, table.name, int(days.notna().argmax()), column)
    if not dated:
        monthly = case.tables[CONSTRAINTS.name]["Every"] == "month"
        text = "Months need dates, and Activities has day numbers. Use dates, week or Within."
        findings.each(monthly, lambda _: text, CONSTRAINTS.name, "Every")


def check_rules(
    case: Case,
    constraints: Sequence[Constraint],
    conflict_rules: Sequence[ConflictRule],
    known: Known,
    findings: Findings,
) -> None:
    table = CONSTRAINTS.name
    marked_soft = ~case.tables[table]["Hard"].fillna(True).to_numpy(bool)
    for rule in constraints:
        if rule.start > rule.end:
            findings.error("End day is before Start day. Swap them.", table, rule.row, "End day")
        else:
            _check_scope(rule, rule.label, table, known, findings)
        if rule.type.always_hard and marked_soft[rule.row]:
            text = (
                f"{rule.type} is always hard, so Hard = no has no effect. Raise Bound to ease it."
            )
            findings.warning(text, table, rule.row, "Hard")
    for exclusion in read_exclusions(case.tables[EXCLUSIONS.name]):
        _check_scope(exclusion, "This exclusion", EXCLUSIONS.name, known, findings)
    for conflict_rule in conflict_rules:
        _check_sides(conflict_rule, known, findings)


def _check_scope(
    rule: Constraint | Exclusion, label: str, table: str, known: Known, findings: Findings
) -> None:
    names = [labels for c in known for labels in (c.campaigns, c.activities)]
    slips = {
        "Channels": _unknown(rule.channels, "channel", [c.channels for c in known]),
        "Target products": _unknown(rule.products, "product", [c.products for c in known]),
        "Campaigns": _unknown(rule.campaigns, "campaign", names),
    }
    text = "".join(slips.values())
    # An exclusion stands ready for a channel that has no activity just now.
    if not rule.covers(known[0]).any() and (text or isinstance(rule, Constraint)):
        text = f"{label} matches no activity.{text or ' Check its days and lists.'}"
    if text:
        usual = "Start day" if isinstance(rule, Constraint) else "Channels"
        column = next((column for column, slip in slips.items() if slip), usual)
        findings.warning(text.strip(), table, rule.row, column)


def _check_sides(rule: ConflictRule, known: Known, findings: Findings) -> None:
    sides = (
        (1, rule.first_channels, rule.first_products),
        (2, rule.second_channels, rule.second_products),
    )
    for side, channels, products in sides:
        text = _unknown(channels, "channel", [c.channels for c in known])
        column = f"Target product {side}" if not text else f"Channel {side}"
        text += _unknown(products, "product", [c.products for c in known])
        if not any(contacts.matching(channels, products).any() for contacts in known):
            text = f"Side {side} of this rule matches no activity, so it has no effect.{text}"
        if text:
            findings.warning(text.strip(), CONFLICT_RULES.name, rule.row, column)


def _unknown(selection: str, what: str, columns: Sequence[Labels]) -> str:
    if any(selection.strip().casefold() in labels.spelling for labels in columns):
        return ""
    return "".join(
        f' No activity has the {what} "{item}".{suggestion(item, columns[0].names)}'
        for item in columns[0].items(selection)
        if not is_all(item) and not any(item.casefold() in labels.spelling for labels in columns)
    )
