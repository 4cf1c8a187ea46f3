"""Even use on the map: sites coloured by utilisation, whose clients move as they open and close."""

import numpy as np

from .....core.result import Result
from .....location.balanced.analysis.usage import ACCESS, AVERAGE, SPREAD, usage, utilisation
from .....location.balanced.instance import Instance
from .....location.balanced.placing import attract_clients, place_clients
from .....location.balanced.plan import Plan
from .....location.plans import single_service
from ....state.document import Document
from ..overlays import NOTHING
from ..scene import Scene
from ..view import ChartValues, ProblemView
from ..wording import capacity_text
from .before_and_after import BeforeAndAfter


class View(ProblemView):
    drags_clients = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.comparison = self.pictures["Before and after"] = BeforeAndAfter(document)

    def first_plan(self, instance: Instance) -> Plan:
        return Plan(NOTHING, np.full(len(instance.territory.clients), -1))

    def scene(self, instance: Instance, plan: Plan) -> Scene:
        return Scene(
            plan.opened,
            single_service(instance.territory, plan.site_of),
            levels=utilisation(instance, plan),
            level_name="Utilisation",
            colour_by_level=True,
        )

    def site_lines(self, instance: Instance, plan: Plan, site: int) -> list[str]:
        capacity = instance.territory.capacity[site]
        if site not in plan.opened:
            return [capacity_text(capacity, None)]
        use = utilisation(instance, plan)[site]
        return [capacity_text(capacity, use * capacity), f"Utilisation {100 * use:.1f} %"]

    def client_lines(self, instance: Instance, plan: Plan, client: int) -> list[str]:
        kind = "Urban" if instance.urban[client] else "Rural"
        if plan.site_of[client] < 0:
            return [kind]
        share = np.nan_to_num(instance.preference(client, plan.site_of[client])[0])
        return [f"{kind}; {100 * share:.1f} % of its people go there"]

    def open_site(self, instance: Instance, plan: Plan, site: int) -> Plan:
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

    def count_figures(self, result: Result) -> ChartValues:
        percent = 100 * usage(result.instance, result.plan)
        return {
            f"{ACCESS} (%)": percent[ACCESS].to_dict(),
            f"{SPREAD} (points)": percent[SPREAD].to_dict(),
            f"{AVERAGE} (%)": percent[AVERAGE].to_dict(),
            "Imbalance": {"Imbalance": result.objective or 0.0},
        }
