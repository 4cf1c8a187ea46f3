"""Market share on the map: each client is shaded by our share of its demand."""

import numpy as np

from .....core.text import number_text
from .....location.market.instance import Instance
from .....location.market.shares import shares_of
from .....location.plans import single_service
from ..baseline import MOST_EXPLAINED, Baseline, takes_lines
from ..scene import Scene
from ..view import ProblemView
from ..wording import demand_text, effect_text


class View(ProblemView):
    draws_lines = False
    serves, served_by = "First choice of", "Prefers"

    def scene(self, instance: Instance, plan: np.ndarray) -> Scene:
        shares = shares_of(instance, plan)
        service = single_service(instance.territory, np.where(shares.leading, shares.strongest, -1))
        return Scene(
            plan,
            service,
            unserved_name="Prefers a competitor",
            client_levels=shares.ours,
            client_level_name="Our share",
        )

    def baseline(self, instance: Instance, plan: np.ndarray, scene: Scene) -> Baseline | None:
        territory = instance.territory
        if not len(existing := np.flatnonzero(territory.rules.existing)):
            return None
        shares, today = shares_of(instance, plan), self.scene(instance, existing)
        before, after = np.array([today.client_levels, shares.ours]) @ territory.demand
        percent = 100 / (territory.demand.sum() or 1)
        figures = [
            ("Open sites", len(existing), len(plan)),
            ("Demand won", before, after),
            ("Market share (%)", before * percent, after * percent),
        ]
        new_sites = {
            int(site := shares.new[row]): [
                f"From competitors {demand_text(shares.from_competitors[site])}",
                f"From our existing sites {demand_text(shares.from_our_sites[site])}",
                *takes_lines(zip(territory.sites[shares.old], shares.taken[row], strict=True)),
            ]
            for row in np.argsort(-shares.won[shares.new])[:MOST_EXPLAINED]
        }
        return Baseline(today, figures, new_sites)

    def site_lines(self, instance: Instance, plan: np.ndarray, site: int) -> list[str]:
        territory, shares = instance.territory, shares_of(instance, plan)
        lines = [f"Attractiveness {number_text(territory.attractiveness[site])}"]
        if site in shares.old:
            today = f", against {number_text(shares.won_today[site])} today" * bool(len(shares.new))
            return [*lines, f"Wins {number_text(shares.won[site])}{today}"]
        other = shares_of(instance, np.setxor1d(plan, [site]))
        with_it, without = (shares, other) if site in plan else (other, shares)
        verb = "Wins" if site in plan else "Would win"
        lines.append(f"{verb} {number_text(with_it.won[site])}")
        if territory.rules.existing.any():
            lines += [
                f"From competitors {number_text(with_it.from_competitors[site])}",
                f"From our existing sites {number_text(with_it.from_our_sites[site])}",
            ]
        gain = territory.demand @ (with_it.ours - without.ours)
        return [*lines, effect_text(site in plan, "demand won", gain)]

    def client_lines(self, instance: Instance, plan: np.ndarray, client: int) -> list[str]:
        shares = shares_of(instance, plan)
        changed = len(shares.new) and instance.territory.rules.existing.any()
        today = f", against {100 * shares.ours_today[client]:.1f} % today" * bool(changed)
        return [f"Our share {100 * shares.ours[client]:.1f} %{today}"]
