"""Faults and likely slips in a campaign case that its declarations cannot express."""

from collections.abc import Sequence

from ..core.case import Case
from ..core.messages import Findings
from ..core.text import suggestion
from .rules import ConflictRule, Constraint, Contacts, Labels, is_all
from .tables import ACTIVITIES, CONFLICT_RULES, CONSTRAINTS, HISTORY

Known = tuple[Contacts, Contacts]  # the activities, and the kinds of past contact


def check_days(case: Case, findings: Findings) -> None:
    dated = case.tables[ACTIVITIES.name]["Day"].dtype.kind == "M"
    wanted, found = ("dates", "day numbers") if dated else ("day numbers", "dates")
    for table, column in (CONSTRAINTS, "Start day"), (CONSTRAINTS, "End day"), (HISTORY, "Day"):
        days = case.tables[table.name][column]
        if days.notna().any() and (days.dtype.kind == "M") != dated:
            text = f"{column} holds {found}, but Activities has {wanted}. Use {wanted} here too."
            findings.error(text, table.name, 0, column)


def check_constraints(
    case: Case, constraints: Sequence[Constraint], known: Known, findings: Findings
) -> None:
    table = CONSTRAINTS.name
    marked_soft = ~case.tables[table]["Hard"].fillna(True).to_numpy(bool)
    for rule in constraints:
        slips = _unknown(rule.channels, "channel", [c.channels for c in known])
        column = "Channels" if slips else "Target products"
        slips += _unknown(rule.products, "product", [c.products for c in known])
        if rule.start > rule.end:
            findings.error("End day is before Start day. Swap them.", table, rule.row, "End day")
        elif not rule.covers(known[0]).any():
            text = f"{rule.label} matches no activity.{slips or ' Check its days and lists.'}"
            findings.warning(text, table, rule.row, column if slips else "Start day")
        elif slips:
            findings.warning(slips.strip(), table, rule.row, column)
        if rule.type.always_hard and marked_soft[rule.row]:
            text = (
                f"{rule.type} is always hard, so Hard = no has no effect. Raise Bound to ease it."
            )
            findings.warning(text, table, rule.row, "Hard")


def check_conflict_rules(rules: Sequence[ConflictRule], known: Known, findings: Findings) -> None:
    for rule in rules:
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
    return "".join(
        f' No activity has the {what} "{item}".{suggestion(item, columns[0].names)}'
        for item in columns[0].items(selection)
        if not is_all(item) and not any(item.casefold() in labels.spelling for labels in columns)
    )
