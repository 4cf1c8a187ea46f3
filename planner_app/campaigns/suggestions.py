"""Rules that the user's own columns call for: exclusions for consent, and budgets.

The import offers them, and the account warns of each that no rule has taken up. The declarations
refer to this module, so it names their tables in plain text.
"""

import re
from collections.abc import Iterator

import pandas as pd

from ..core import values
from ..core.case import Tables
from ..core.cures import AddRow, Several
from ..core.messages import Message
from ..core.schema import Field, Kind
from ..core.text import listed, slug, split_list
from .conditions import NO, YES, Comparison, People, are_flags, write_condition

_REFUSAL = (
    r"opt(ed)?out|donot|dont|^dn[cem]|dnc$|no(contact|call|e?mail|sms|marketing)|suppress|unsub"
    r"|blacklist|blocklist|blocked|deceased|robinson|^tps|^mps|sperr|widerspruch|abgemeldet|stoppub"
)
_CONSENT = (
    r"opt(ed)?in|consent|permi(ssion|t)|allow|agree|subscribed|contactable|mailable|^okto|ok$"
    r"|einwillig|zustimm|erlaub"
)
# Those that leave no doubt, whatever the column holds.
_PLAINLY_CONSENT = r"opt(ed)?(in|out)|consent|unsub|donot|^dnc|suppress|sperr|einwillig|widerspruch"
_YES = (*YES, "x", "t", "j", "ja", "wahr", "oui", "si", "sí")
_NO = (*NO, "f", "nein", "falsch", "non", "nee")
# In this order, so that "email" is not taken for "mail".
_CHANNELS = (
    "email|newsletter",
    "sms|text",
    "call|phone|tele|^tps",
    "mail|post|letter|^mps",
    "push",
)
_PHONE = "(mobile|cell|phone|tel|telephone|telefon|handy)(phone|no|number|nummer)?"
# The headings under which a customer's address for each of those channels may stand.
_ADDRESSES = dict(
    zip(
        _CHANNELS,
        ("email(address|adresse)?", _PHONE, _PHONE, "street|strasse|(postal)?address(line)?1?"),
        strict=False,
    )
)


def suggested_exclusions(tables: Tables) -> list[Message]:
    """For each column of Customers that looks like consent or its refusal, and is in no rule."""
    people = People(tables["Customers"])
    rules = tables["Constraints"]
    bans = rules["Customers"][rules["Bound"] == 0]
    given = (*tables["Activities"]["Customers"], *tables["Exclusions"]["Customers"], *bans)
    conditions = list(map(slug, given))
    cells = tables["Activities"]["Channel"].dropna()
    channels = list(dict.fromkeys(name for cell in cells for name in split_list(cell, (cell,))))
    return [
        message
        for heading in people.columns
        if not any(slug(heading) in condition for condition in conditions)
        for message in _exclusion(heading, people, channels)
    ]


def is_about_consent(heading: str) -> bool:
    return bool(re.search(_PLAINLY_CONSENT, slug(heading)))


def address_columns(channel: str, people: People) -> list[str]:
    """Those of Customers that say where this channel reaches someone."""
    pattern = _ADDRESSES.get(_medium(channel) or "")
    named = (name for name in people.columns if pattern and re.fullmatch(pattern, slug(name)))
    return [name for name in named if not are_flags(people.column(name).cat.categories)]


def _medium(name: str) -> str | None:
    return next((words for words in _CHANNELS if re.search(words, slug(name))), None)


def _exclusion(heading: str, people: People, channels: list[str]) -> Iterator[Message]:
    refuses = bool(re.search(_REFUSAL, slug(heading)))
    if not (refuses or re.search(_CONSENT, slug(heading))):
        return
    answers = people.column(heading).cat.categories
    if not (0 < len(answers) < 30 and answers.str.lower().isin(_YES + _NO).all()):
        return
    yeses = {answer.lower(): answer for answer in answers[::-1] if answer.lower() in _YES}
    usual = dict(zip(NO, YES, strict=True)).get(answers[0].lower(), "yes").capitalize()
    spellings = tuple(yeses.values())[::-1] or (usual,)
    spellings = spellings[:1] if are_flags(answers) else spellings
    yes = listed(spellings, "or")
    medium = _medium(heading)
    meant = [c for c in channels if slug(c) in slug(heading) and medium in (None, _medium(c))]
    meant += [c for c in channels if medium and _medium(c) == medium and c not in meant]
    if medium and not meant:
        return
    condition = write_condition([Comparison(heading, "=" if refuses else "<>", spellings)])
    cells = ("Customers", condition), ("Channels", "; ".join(meant)), ("Name", heading)
    what = f"No contact by {listed(meant, 'or')}" if meant else "No contact"
    text = f"{what} for customers whose {heading} is {'' if refuses else 'not '}{yes}"
    cure = AddRow("Add this exclusion", "Exclusions", cells)
    yield Message(text, "note", "Customers", column=heading, cure=cure)


def suggested_budgets(tables: Tables) -> list[Message]:
    """For a column of Activities that holds budgets which Constraints lacks."""
    activities, rules = tables["Activities"], tables["Constraints"]
    budgeted = {slug(cell) for cell in rules["Campaigns"][rules["Type"] == "Budget"]}
    messages = []
    for heading in activities.columns:
        if "budget" not in slug(heading):
            continue
        amounts, unreadable = values.convert(activities[heading], Field("", Kind.NUMBER, ""))
        cures = tuple(
            AddRow("Add this budget", "Constraints", _budget_cells(name, amount))
            for name, amount, alias in _budgets(activities, amounts)
            if not {slug(name), slug(alias)} & budgeted
        )
        if cures and not unreadable.any():
            text = f"Spend no more on each campaign than its {heading}"
            cure = Several("Add these budgets", cures)
            messages.append(Message(text, "note", "Activities", column=heading, cure=cure))
    return messages


def _budget_cells(name: str, amount: float) -> tuple[tuple[str, object], ...]:
    return ("Type", "Budget"), ("Campaigns", name), ("Bound", amount), ("Name", f"{name} budget")


def _budgets(activities: pd.DataFrame, amounts: pd.Series) -> Iterator[tuple[str, float, str]]:
    """Name, amount, and another name for the same activities. One amount for all the activities
    of a campaign is the campaign's."""
    names = activities["Activity"].astype("str")
    campaigns = activities["Campaign"].mask(activities["Campaign"] == "", names)
    for campaign, own in amounts.groupby(campaigns, sort=False):
        if own.nunique() == 1:
            yield campaign, float(own.max()), names[own.index[0]] if len(own) == 1 else campaign
        else:
            yield from ((names[row], amount, names[row]) for row, amount in own.dropna().items())
