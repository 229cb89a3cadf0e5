"""A plan's nodes, steps and figures in words."""

from collections import defaultdict

from emulator.study.plan.result import Plan


def labels(plan: Plan) -> dict[str, str]:
    """How each node and site is shown: by its name and its id, or by its id alone."""
    names = {each.node: each.name for each in plan.nodes} | {each.node: each.name for each in plan.sites}
    return {node: f"{name} ({node})" if name and name != node else node for node, name in names.items()}


def action(label: str, change: str, reason: str = "coverage") -> str:
    """A step as an instruction, such as "set mill to router", with its reason unless that is coverage."""
    purpose = {"airtime": ", to save air", "failure": ", against a failure"}.get(reason, "")
    return (f"build {label}" if change == "add" else f"set {label} to {change}") + purpose


def in_points(difference: float, ci95: float | None) -> str:
    """A difference in coverage, with its interval, in percentage points but without that word."""
    mean = f"{round(100 * difference, 1) + 0:.1f}"
    if ci95 and abs(difference) + ci95 > 1:  # as from two runs; no difference passes 100 points
        return f"{mean} (from too few runs to tell)"
    return f"{mean} ± {100 * ci95:.1f}" if ci95 and ci95 >= 0.0005 else mean


def points(difference: float, ci95: float | None = None) -> str:
    """The same for a sentence, such as "2.1 ± 0.4 points"."""
    text = in_points(difference, ci95)
    return text.replace(" (", " points (") if "(" in text else f"{text} points"


def chance(share: float | None) -> str:
    """One node's chance, rounded down to a whole percent."""
    return "–" if share is None else f"{int(100 * share + 1e-9)}%"


def by_new_role(plan: Plan) -> dict[str, list[str]]:
    """The labels of the nodes that should change, under the role that they should take."""
    shown, groups = labels(plan), defaultdict(list)
    for node, role in plan.roles.items():
        groups[role].append(shown[node])
    return dict(sorted(groups.items()))
