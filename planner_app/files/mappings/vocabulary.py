"""How alike somebody's heading is to a declared name."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import lru_cache

from ...core.text import slug

# Words that planners use for the word before the colon. They only ever make a guess.
_RELATED = """
client: customer user tract zip zipcode postcode postal plz town city destination kunde household
  ort stadt
site: store facility location depot warehouse branch candidate plant origin standort shop
customer: client cust account subscriber member contact kunde
activity: task action job step mailing wave aktivität vorgang
demand: population pop weight volume orders inhabitants residents quantity qty tonnes bedarf
  einwohner menge nachfrage habitants
latitude: lat breite
longitude: lon long lng länge
x: east easting
y: north northing
distance: dist km miles metres meters length entfernung
length: distance dist km miles
time: minutes min duration hours zeit
cost: price expense spend kosten
capacity: cap throughput kapazität
fixed: opening setup rent
duration: days hours effort length dauer
predecessors: predecessor pred depends dependencies after prerequisites vorgänger
resource: role team crew equipment skill ressource
units: quantity qty count headcount number capacity available
day: date datum sent send tag
start: from begin von
end: to until bis
channel: medium media kanal
channels: channel medium kanal
products: product produkt
profit: margin value revenue gain gewinn
probability: propensity prob likelihood rate score
bound: limit value amount max
lag: gap days wait pause
name: title description label
region: district state county territory
eligibility: offers scores leads
constraints: limits budgets targets
links: distance matrix od network routes
"""
RELATED = {
    word: frozenset(others.split())
    for word, others in (
        line.split(": ") for line in _RELATED.strip().replace("\n ", "").splitlines()
    )
}
NAMING_WORDS = frozenset(("name", "id", "no", "nr", "number", "code", "key", "ref"))

# Problems that share their tables are told apart by the columns that only they use.
TELLTALES = {
    "Area type": "balanced",
    "Preference": "balanced",
    "Capacity": "capacitated",
    "Fixed cost": "capacitated",
}


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """`DestinationName`, `rc_lat` and `POP2000` are two words each."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def likeness(heading: str, names: Iterable[str]) -> float:
    """From 0 to 1. The first of the `names` is the proper one, and the rest are aliases."""
    return max(_likeness(heading, name) * (0.95 if rank else 1) for rank, name in enumerate(names))


@lru_cache(maxsize=65_536)
def _likeness(heading: str, name: str) -> float:
    if slug(heading) == slug(name):
        return 1.0
    given, wanted = words(heading), words(name)
    figures = [{word for word in text if word.isdigit()} for text in (given, wanted)]
    if not given or (figures[1] and figures[0] and figures[0] != figures[1]):
        return 0.0
    found = [_presence(word, given) for word in wanted]
    if not any(share and not word.isdigit() for word, share in zip(wanted, found, strict=True)):
        return 0.7 * (SequenceMatcher(None, slug(heading), slug(name)).ratio() >= 0.8)
    spare = max(0, len(given) - sum(map(bool, found)))
    return 0.85 * (0.4 * max(found) + 0.6 * sum(found) / len(found)) - 0.02 * min(spare, 5)


def _presence(word: str, given: tuple[str, ...]) -> float:
    stem = re.sub("ies$", "y", word).removesuffix("s") if len(word) > 3 else word
    if {word, stem, f"{stem}s"} & set(given):
        return 1.0
    related = RELATED.get(word) or RELATED.get(stem, frozenset())
    return 0.8 if any(w in related or w.removesuffix("s") in related for w in given) else 0.0
