"""A small territory for the map's tests."""

CLIENTS = {
    "Client": list("abcd"),
    "X": [0, 10, 90, 100],
    "Y": [10, 50, 50, 10],
    "Demand": [1, 2, 3, 4],
}
SITES = {"Site": ["west", "middle", "east"], "X": [0, 50, 100], "Y": 30}


def open_sites(document):
    return document.result.tables["Open"]["Site"].tolist()
