"""Which sets of sites may be open: Status and Regions, which hold in every location problem."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.case import SETTINGS
from ..core.cures import Cure
from ..core.messages import Findings, Message
from ..core.text import counted, listed

if TYPE_CHECKING:  # it would load OR-Tools at every start
    from ..core.linear import LinearModel


class RuleArrays(NamedTuple):
    """The rules as kernels take them; see `search.site_kernels`."""

    forced: np.ndarray
    closed: np.ndarray
    region: np.ndarray
    least: np.ndarray
    most: np.ndarray

    def of_sites(self, sites: np.ndarray) -> "RuleArrays":
        """The rules for a shortlist of sites, which must hold every forced one."""
        return self._replace(
            forced=self.forced[sites], closed=self.closed[sites], region=self.region[sites]
        )

    def after(self, opened: np.ndarray, sites: np.ndarray) -> "RuleArrays":
        """The rules for choosing among `sites`, once others are `opened`."""
        used = self.by_region(opened)
        least = np.maximum(self.least - used, 0)
        return self.of_sites(sites)._replace(least=least, most=self.most - used)

    def by_region(self, sites: np.ndarray) -> np.ndarray:
        """How many of `sites`, a list or a mask, each region has."""
        return np.bincount(self.region[sites], minlength=len(self.least))

    @property
    def regional(self) -> bool:
        """Whether any region's limit can bind."""
        return bool((self.least > 0).any() or (self.most < self.by_region(~self.closed)).any())

    @property
    def fewest_by_region(self) -> np.ndarray:
        return np.maximum(self.least, self.by_region(self.forced))

    @property
    def most_by_region(self) -> np.ndarray:
        return np.minimum(self.most, self.by_region(~self.closed))


def free_rules(site_count: int) -> RuleArrays:
    """Rules that allow everything."""
    never = np.zeros(site_count, bool)
    limits = np.zeros(1, np.int64), np.full(1, site_count, np.int64)
    return RuleArrays(never, never.copy(), np.zeros(site_count, np.int64), *limits)


def add_rule_rows(rules: RuleArrays, model: "LinearModel", opened: np.ndarray) -> None:
    """Hold `opened`, a variable from 0 to 1 for each site, to the rules."""
    fixed = np.flatnonzero(rules.forced | rules.closed)
    value = rules.forced[fixed]
    model.add_terms(model.add_rows(len(fixed), value, value), opened[fixed])
    model.add_terms(model.add_rows(len(rules.least), rules.least, rules.most)[rules.region], opened)


@dataclass(frozen=True, eq=False)
class SiteRules:
    """`least` and `most` are by row of Regions, and the other arrays by site.

    Sites in no listed region share one last region that has no name and no limits.
    """

    sites: pd.Index
    site_table: str  # Sites, or Clients where they stand in
    regions: pd.Index
    forced: np.ndarray
    closed: np.ndarray
    region: np.ndarray
    least: np.ndarray
    most: np.ndarray
    existing: np.ndarray  # today's network; all are forced
    competitor: np.ndarray  # all are closed

    @cached_property
    def arrays(self) -> RuleArrays:
        return RuleArrays(self.forced, self.closed, self.region, self.least, self.most)

    @cached_property
    def allowed(self) -> np.ndarray:
        """The sites that are not closed."""
        return np.flatnonzero(~self.closed)

    @property
    def regional(self) -> bool:
        return self.arrays.regional

    @property
    def forced_count(self) -> int:
        return int(self.forced.sum())

    @property
    def fewest_open(self) -> int:
        return int(self.arrays.fewest_by_region.sum())

    @property
    def most_open(self) -> int:
        return int(self.arrays.most_by_region.sum())

    def by_region(self, sites: np.ndarray) -> np.ndarray:
        return self.arrays.by_region(sites)

    def largest(self, size: np.ndarray, count: int) -> np.ndarray:
        """The valid choice of `count` sites whose `size` adds up to most. Checking a case uses
        this and not a kernel, so that it never waits for a compiler."""
        order = self.allowed[np.lexsort((-size[self.allowed], ~self.forced[self.allowed]))]
        region = self.region[order]
        rank = pd.Series(region).groupby(region).cumcount().to_numpy()
        owed = self.forced[order] | (rank < self.least[region])
        return np.concatenate([order[owed], order[~owed & (rank < self.most[region])]])[:count]

    def broken(
        self, opened: ArrayLike, count: int | None = None, at_most: bool = False
    ) -> tuple[Message, ...]:
        """Every rule that these open sites break, with Open if `count` is given. For evaluators."""
        sites = np.asarray(opened, np.int64)
        is_open = np.zeros(len(self.sites), bool)
        is_open[sites] = True
        found = Findings()
        if count is not None and (len(sites) > count if at_most else len(sites) != count):
            wanted = f"{'may have at most' if at_most else 'should have'} {count:,}"
            text = f"The plan has {counted(len(sites), 'open site')}, but {wanted}."
            found.error(text, SETTINGS, column="Open")
        found.each(
            self.forced & ~is_open,
            lambda site: f'"{self.sites[site]}" must open, but the plan leaves it closed.',
            self.site_table,
            "Status",
        )
        found.each(
            self.closed & is_open,
            lambda site: (
                f'"{self.sites[site]}" is '
                + ("a competitor" if self.competitor[site] else "marked closed")
                + ", but the plan opens it."
            ),
            self.site_table,
            "Status",
        )
        used = self.by_region(sites)

        def has(row: int) -> str:
            return f'Region "{self.regions[row]}" has {counted(used[row], "open site")}'

        over, under = used > self.most, used < self.least
        found.each(over, lambda r: f"{has(r)}; Max open is {self.most[r]}.", "Regions", "Max open")
        found.each(
            under, lambda r: f"{has(r)}; Min open is {self.least[r]}.", "Regions", "Min open"
        )
        return tuple(found.messages)

    def check(self, findings: Findings) -> None:
        """Report rules that contradict each other."""
        forced, usable = self.by_region(np.flatnonzero(self.forced)), self.by_region(self.allowed)

        def too_many_forced(row: int) -> str:
            names = listed(self.sites[self.forced & (self.region == row)])
            return (
                f'Region "{self.regions[row]}" allows at most {counted(self.most[row], "site")}, '
                f"but {forced[row]} must open there: {names}. Raise Max open, or change a Status."
            )

        def crossed(row: int) -> str:
            return f"Min open is {self.least[row]}, above Max open ({self.most[row]}). Lower it."

        def too_few(row: int) -> str:
            return (
                f'Region "{self.regions[row]}" needs {counted(self.least[row], "open site")}, but '
                f"has {usable[row]} that may open. Lower Min open, or add sites to the region."
            )

        findings.each(forced > self.most, too_many_forced, "Regions", "Max open")
        findings.each(self.least > usable, too_few, "Regions", "Min open")
        crossing = (self.least > self.most) & (self.least <= usable)
        findings.each(crossing, crossed, "Regions", "Min open")
        if self.competitor.all():
            text = "Every site is a competitor. Add candidates, or say how many sites to open."
            findings.error(text, self.site_table)
        elif self.closed.all():
            findings.error("Every site is closed. Let at least one open.", self.site_table)
        elif self.most_open == 0:
            findings.error("No region allows an open site. Raise a Max open.", "Regions")

    def check_count(
        self, count: int, findings: Findings, at_most: bool = False, cure: Cure | None = None
    ) -> None:
        """Report a number of open sites that the rules cannot meet."""
        forced, total, usable = self.forced_count, len(self.sites), len(self.allowed)
        if forced > count:
            names = listed(self.sites[self.forced])
            why = f"{forced:,} sites must open: {names}. Raise Open, or change a Status"
        elif self.fewest_open > count:
            why = (
                f"the regions' Min open and the sites that must open come to {self.fewest_open:,}."
                " Raise Open, or lower a Min open"
            )
        elif at_most or count <= self.most_open:
            return
        elif count > total:
            why = f"the case has only {counted(total, 'site')}. Lower Open, or add sites"
        elif count > usable:
            why = f"only {usable:,} of the {total:,} sites are not closed. Lower Open, or free some"
        else:
            why = f"the regions allow only {self.most_open:,}. Lower Open, or raise a Max open"
        findings.error(f"Open is {count:,}, but {why}.", SETTINGS, column="Open", cure=cure)
