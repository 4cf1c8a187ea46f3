"""Even use on the map: sites coloured by utilisation, whose clients move as they open and close."""

import numpy as np
from PySide6.QtWidgets import QWidget

from ....core.result import Result
from ....core.text import number_text
from ....location.balanced.analysis.usage import ACCESS, AVERAGE, SPREAD, usage, utilisation
from ....location.balanced.instance import Instance
from ....location.balanced.placing import attract_clients, place_clients
from ....location.balanced.plan import Plan
from ....location.plans import single_service
from ...document import Document
from .balanced_comparison import BeforeAndAfter
from .scene import Scene
from .view import ProblemView


class View(ProblemView):
    drags_clients = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.comparison = BeforeAndAfter(document)

    def pictures(self) -> dict[str, QWidget]:
        return {"Before and after": self.comparison}

    def scene(self, instance: Instance, plan: Plan) -> Scene:
        return Scene(
            plan.opened,
            single_service(instance.territory, plan.site_of),
            levels=utilisation(instance, plan),
            level_name="Utilisation",
            colour_by_level=True,
            unserved_name="No site",
        )

    def site_lines(self, instance: Instance, plan: Plan | None, site: int) -> list[str]:
        capacity = instance.territory.capacity[site]
        if plan is None or site not in plan.opened:
            return [f"Capacity {number_text(capacity)}"]
        use = utilisation(instance, plan)[site]
        load = f"Load {number_text(use * capacity)} of {number_text(capacity)}"
        return [load, f"Utilisation {100 * use:.1f} %"]

    def client_lines(self, instance: Instance, plan: Plan | None, client: int) -> list[str]:
        kind = "Urban" if instance.urban[client] else "Rural"
        if plan is None or plan.site_of[client] < 0:
            return [kind]
        share = np.nan_to_num(instance.preference(client, plan.site_of[client])[0])
        return [f"{kind}; {100 * share:.1f} % of its people go there"]

    def open_site(self, instance: Instance, plan: Plan | None, site: int) -> Plan:
        plan = plan or Plan(np.arange(0), np.full(len(instance.territory.clients), -1))
        opened = np.union1d(plan.opened, [site])
        return Plan(opened, attract_clients(instance, plan.site_of, site))

    def close_site(self, instance: Instance, plan: Plan, site: int) -> Plan:
        opened = np.setdiff1d(plan.opened, [site])
        return Plan(opened, place_clients(instance, opened, plan.site_of))

    def move_site(self, instance: Instance, plan: Plan, site: int, target: int) -> Plan | None:
        if target in plan.opened:
            return None
        both = Plan(np.union1d(plan.opened, [target]), plan.site_of)
        return self.open_site(instance, self.close_site(instance, both, site), target)

    def assign_client(self, instance: Instance, plan: Plan, client: int, site: int) -> Plan | None:
        if site == plan.site_of[client] or np.isnan(instance.preference(client, site)[0]):
            return None
        site_of = plan.site_of.copy()
        site_of[client] = site
        return Plan(np.union1d(plan.opened, [site]), site_of)

    def count_figures(self, result: Result) -> dict[str, dict[str, float]]:
        percent = 100 * usage(result.instance, result.plan)
        return {
            f"{ACCESS} (%)": percent[ACCESS].to_dict(),
            f"{SPREAD} (points)": percent[SPREAD].to_dict(),
            f"{AVERAGE} (%)": percent[AVERAGE].to_dict(),
            "Imbalance": {"Imbalance": result.objective or 0.0},
        }
