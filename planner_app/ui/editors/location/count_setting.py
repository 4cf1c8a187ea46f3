"""Which setting says how many sites open."""

from typing import NamedTuple

from ....core.case import Case
from ....location.rules import SiteRules
from ....location.tables import NEW_SITES, OPEN_COUNT


class CountSetting(NamedTuple):
    name: str
    noun: str
    title: str

    def of_total(self, total: int, rules: SiteRules) -> int:
        """Its value for so many open sites in all."""
        return max(0, total - rules.forced_count) if self.name == NEW_SITES.name else total


_ALL = CountSetting(OPEN_COUNT.name, "site", "Number of sites")
_NEW = CountSetting(NEW_SITES.name, "new site", "Number of new sites")


def count_setting(case: Case) -> CountSetting:
    """New sites overrules Open."""
    return _ALL if case.settings.get(NEW_SITES.name) is None else _NEW
