"""Market share on the map: the competitors, and the clients whom our sites win."""

import numpy as np

from .....core.text import number_text
from .....location.market.instance import Instance
from .....location.market.shares import shares_of
from .....location.plans import single_service
from ..overlays import Rings
from ..scene import Scene
from ..view import ProblemView
from ..wording import effect_text


class View(ProblemView):
    draws_lines = False
    serves, served_by = "First choice of", "Prefers"

    def scene(self, instance: Instance, plan: np.ndarray) -> Scene:
        shares = shares_of(instance, plan)
        service = single_service(instance.territory, np.where(shares.leading, shares.strongest, -1))
        overlays = [
            Rings("Our share is over half", "good", clients=np.flatnonzero(shares.ours > 0.5)),
            Rings("Competitor", "warning", instance.competitors),
        ]
        return Scene(plan, service, overlays, unserved_name="Prefers a competitor")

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
