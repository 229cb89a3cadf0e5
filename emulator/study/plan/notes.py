"""How a plan's figures were found, and what limits them."""

from emulator.study.plan.failures import MOST_TRIED
from emulator.study.plan.links import KnownLinks
from emulator.study.plan.result import Plan
from emulator.study.plan.runs import Evaluator
from emulator.study.plan.sites import MOST_EMULATED, open_sites, sites_are_drawn
from emulator.study.search import TIMED_OUT
from emulator.text import counted


def notes(plan: Plan, evaluator: Evaluator, links: KnownLinks, placed: bool) -> list[str]:
    """The sentences that apply. `placed` says that the seed placed the nodes."""
    scenario = evaluator.scenario
    applying = {
        TIMED_OUT: plan.timed_out,
        "No time was left to measure any failure.": plan.baseline is None,
        evaluator.workload.describe(): True,
        f"Figures are means for one message, with control traffic, over {counted(plan.runs, 'seed')} that "
        "did not choose the changes. Intervals are 95%.": True,
        f"The nodes start where seed {scenario.seed} places them, also in planned.yaml.": placed,
        "Each seed draws its own network. A change is advised only if it gains on average, and harms at most "
        "a quarter of them.": links.uncertain or sites_are_drawn(scenario),
        "A new site only relays. Coverage is of the present nodes, and only they start messages.": plan.sites,
        f"Of the sites, only the {MOST_EMULATED} that the links favour were emulated.": (
            len(open_sites(scenario)) > MOST_EMULATED
        ),
        f"Failures were tried for the {MOST_TRIED} nodes that cut most others off or send most.": (
            len(plan.nodes) > MOST_TRIED
        ),
        "Some runs were cut short at limits.slots, which may understate their coverage.": evaluator.cut_short,
    }
    return [*(text for text, applies in applying.items() if applies), *evaluator.notes]
