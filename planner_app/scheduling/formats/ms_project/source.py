"""The file that a case came from. It travels with the case, so that an export can build on it."""

import base64
import zlib
from xml.etree.ElementTree import Element

import pandas as pd
from defusedxml import ElementTree

from ....core.case import Case, Tables

_KEPT_AS = "Microsoft Project file"


def parse(content: bytes) -> Element:
    """The root, with tags free of their namespace."""
    project = ElementTree.fromstring(content)
    for element in project.iter():
        element.tag = element.tag.rpartition("}")[2]
    return project


def to_keep(content: bytes) -> Tables:
    """For `Case.kept`."""
    return {_KEPT_AS: pd.DataFrame({"XML": [base64.b64encode(zlib.compress(content)).decode()]})}


def kept_in(case: Case) -> Element | None:
    if _KEPT_AS not in case.kept:
        return None
    return parse(zlib.decompress(base64.b64decode(case.kept[_KEPT_AS]["XML"].iloc[0])))
