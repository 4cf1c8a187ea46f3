"""How alike somebody's heading is to a declared name. These words only ever make a guess."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import lru_cache

from ...core.schema import Field
from ...core.text import slug

# Words that planners use for the word before the colon. A plural there is a table's name.
_RELATED = """
client: customer user tract zip zipcode postcode postal plz town city destination kunde household
  ort stadt
clients: order delivery deliveries shipment demand population
site: store facility location depot warehouse branch branches candidate plant origin standort shop
  outlet filiale filialen competitor rival competition
customer: client cust account subscriber member contact kunde kunden party cliente cif
activity: task action job step mailing wave aktivität vorgang vorgangsname aufgabe campaign offer
  kampagne campagne tâche tarea
activities: calendar kampagnen
history: log past historie historique
demand: population pop weight volume orders inhabitants residents quantity qty tonnes bedarf
  einwohner menge nachfrage habitants pallets deliveries shipments
latitude: lat breite breitengrad
longitude: lon long lng länge längengrad
x: east easting
y: north northing
town: city municipality village ort stadt gemeinde commune
postcode: zip zipcode postal plz npa
distance: dist km miles metres meters length entfernung
length: distance dist km miles
time: minutes min mins duration hours zeit fahrzeit drivetime traveltime seconds
cost: price expense spend kosten coût coste
capacity: cap throughput kapazität
attractiveness: sqm sqft floorspace floor size
fixed: opening setup rent
duration: days hours weeks effort length dauer dur estimate durée duración durata duur
predecessors: predecessor pred depends dependencies dependency after prerequisites vorgänger
  prédécesseurs predecesoras predecessori follow follows
resource: role team crew equipment skill ressource person employee mitarbeiter recurso
units: quantity qty count headcount number capacity available
day: date datum sent send tag launch fecha
start: from begin von anfang début
end: to until bis ende fin close
last: end until to ende fin close
channel: medium media kanal canal
products: product produkt produit producto
profit: value gain gewinn
probability: propensity prob likelihood rate score
bound: limit value amount max
lag: gap days wait pause
name: title description label
region: district county territory
eligibility: offers scores leads
scores: propensity propensities model
constraints: limits budgets targets
links: distance matrix od network routes times
"""
# Whole headings that mean a column, though they share no word with its name.
_PHRASES = {
    "Margin": (
        *(
            f"{worth} per {sale}"
            for worth in ("profit", "value", "npv", "contribution")
            for sale in ("sale", "response", "conversion")
        ),
        *("npv", "unit profit", "marge", "deckungsbeitrag"),
    ),
    "Resources": (
        "assigned to",
        "assignee",
        "owner",
        "who",
        "responsible",
        "ressourcennamen",
        "noms ressources",
        "nombres de los recursos",
        "verantwortlich",
    ),
    "Percent complete": (
        "progress",
        "percent done",
        "percent abgeschlossen",
        "percent achevé",
        "percent completado",
    ),
    "Name": (
        "task",
        "activity",
        "job",
        "vorgang",
        "vorgangsname",
        "aufgabe",
        "nom de la tâche",
        "nombre de tarea",
    ),
    "Parent": ("parent task", "parent id"),
    "Predecessors": ("blocked by", "waits for"),
    "Outline level": ("level", "indent", "gliederungsebene"),
    "Earliest start": ("not before", "start no earlier than"),
    "Deadline": ("due",),
    "Control share": ("holdout",),
    "Campaign": ("kampagne", "campagne", "campaña"),
}
# What else a sheet may be called that was meant to count as a table, as parts of its slug.
OTHER_TITLES = {
    "Absences": "absen|vacation|timeoff|daysoff|^pto|leave$|availab|urlaub|abwesen|congé",
    "Holidays": "holiday|feiertag|nonworking|shutdown",
    "Requirements": "assignment(?!s$)|allocation|staffing",
    "Resources": "^(team|staff|people|crews?|equipment|ressourcen)$",
    "Transport": "travel|transfer",
    "Exclusions": "donot|^dnc|opt(ed)?out|suppress|unsub|bl[ao]cklist|consent|sperr|exclu",
    "History": "(past|previous|prior|recent)contact|contactlog|histor",
    "Constraints": "^(budgets?|capacit(y|ies)|caps|rules)$|contactpolic",
}
# Words that rule a heading out. A margin is earned by a sale, and a profit by a contact.
_BARRED = {
    "Expected profit": {"margin", "marge", "sale", "unit", "revenue", "lifetime"},
    "Duration": {"remaining", "actual", "baseline"},
    "Demand": {"pct", "percent", "density", "date", "id", "no", "number"},
    "Response probability": {"margin"},
    "Cost": {"margin", "budget"},
    "Sites": {"web"},
    # A GIS layer's own columns of these names, which its geometry has replaced.
    **{name: {"given"} for name in ("Latitude", "Longitude", "X", "Y")},
}
# The first word of most names tells them from others: Start is not Actual start. Not so in these.
_LOOSE = ("Fixed cost", "Expected profit", "Response probability", "Area type", "Target product")
_ONLY_BY_NAME = (
    "Sent as",
    "Held out",
    "Spent",
    "Expected sales",
    "Count history",
    "Each",
    "Within",
)

RELATED = {
    word: frozenset(others.split())
    for word, others in (
        line.split(": ") for line in _RELATED.strip().replace("\n ", "").splitlines()
    )
}
CODE_WORDS = frozenset(("id", "no", "nr", "n", "number", "nummer", "code", "key", "ref"))
NAMING_WORDS = CODE_WORDS | {"name", "labels"}

# The ways to say where a place is. Coordinates come first, and one pair of them is enough.
POSITIONS = (("Latitude", "Longitude"), ("X", "Y"), ("Postcode",), ("Town",))
WORDED = ("Town", "State", "Country")
INTERCHANGEABLE = {"Name", *WORDED, *(name for way in POSITIONS for name in way)}

# Problems that share their tables are told apart by the columns and values that only they use.
TELLTALES = {
    "competitor": "market",
    "Area type": "balanced",
    "Preference": "balanced",
    "Capacity": "capacitated",
    "Fixed cost": "capacitated",
}
# What the title of a list of sites says of their Status.
STATUS = "Status"
_STANDINGS = {
    "competitor": "competitor competition rival wettbewerb wettbewerber konkurrenz",
    "may open": "candidate new option potential proposed possible planned",
    "existing": "existing current present our own today bestand",
}
_RUNNING = "store shop branch branches outlet depot warehouse filialen"


def standing(title: str, among_others: bool = False) -> str:
    """Plain `stores` may be candidates, but beside another list of sites they are today's."""
    given = {form for word in words(title) for form in (word, word.removesuffix("s"))}
    said = (status for status, signs in _STANDINGS.items() if given & set(signs.split()))
    return next(said, "existing" * bool(among_others and given & set(_RUNNING.split())))


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """`DestinationName`, `rc_lat`, `POP2000` and `Kundennummer` are two words each."""
    text = re.sub(r"(?<=[^\W\d_]{3})(?=(nummer|datum|historie|plan|liste)\b)", " ", text)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("%", " percent ")
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.replace("#", " no ").casefold()))


def fit(heading: str, field: Field) -> float:
    """The `likeness` of a heading to a column, less the likenesses that mislead."""
    return _fit(heading, field.name, field.aliases)


@lru_cache(maxsize=65_536)
def _fit(heading: str, proper: str, aliases: tuple[str, ...]) -> float:
    names, given = (proper, *aliases, *_PHRASES.get(proper, ())), words(heading)
    if given in map(words, names):
        return likeness(" ".join(given), (" ".join(words(name)) for name in names))
    if proper in _ONLY_BY_NAME or _BARRED.get(proper, set()).intersection(given):
        return 0.0
    is_loose = proper.startswith(_LOOSE)

    def is_telling(name: str) -> bool:
        first, *others = words(name) or ("",)
        if name == proper:
            return not others or is_loose or _presence(first, given) > 0
        return all(_presence(word, given) for word in (first, *others))

    return likeness(heading, (name * is_telling(name) for name in names))


def likeness(heading: str, names: Iterable[str]) -> float:
    """From 0 to 1. The first of the `names` is the proper one, and the rest are aliases."""
    return max(_likeness(heading, name) * (0.95 if rank else 1) for rank, name in enumerate(names))


@lru_cache(maxsize=65_536)
def _likeness(heading: str, name: str) -> float:
    if not name or slug(heading) == slug(name):
        return float(bool(name))
    given, wanted = words(heading), words(name)
    figures = [{word for word in text if word.isdigit()} for text in (given, wanted)]
    if not given or (figures[1] and figures[0] and figures[0] != figures[1]):
        return 0.0
    found = [_presence(word, given) for word in wanted]
    if not any(share and not word.isdigit() for word, share in zip(wanted, found, strict=True)):
        return 0.7 * (SequenceMatcher(None, slug(heading), slug(name)).ratio() >= 0.85)
    spare = max(0, len(given) - sum(map(bool, found)))
    return 0.85 * (0.4 * max(found) + 0.6 * sum(found) / len(found)) - 0.02 * min(spare, 5)


def _presence(word: str, given: tuple[str, ...]) -> float:
    stem = re.sub("ies$", "y", word).removesuffix("s") if len(word) > 3 else word
    if {word, stem, f"{stem}s"} & set(given):
        return 1.0
    related = RELATED.get(word, frozenset()) | RELATED.get(stem, frozenset())
    return 0.8 if any(w in related or w.removesuffix("s") in related for w in given) else 0.0
