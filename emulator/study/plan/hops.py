"""Whether a scheme's hop limit is what holds coverage back."""

import attrs

from emulator.scenario.model import Scenario
from emulator.study.analysis.means import gain, mean
from emulator.study.plan.judging import is_clear, kept_up
from emulator.study.plan.result import HopLimit
from emulator.study.plan.runs import Evaluator, value

NEAR = 0.005  # a lower limit is preferred if its coverage comes this near to the best


def hop_limit(scenario: Scenario) -> int | None:
    """The scheme's hop limit, if it has one."""
    scheme = scenario.protocol
    name = scheme.cls.hop_limit_param if scheme.cls else None
    limit = getattr(scheme.params, name) if name else None
    return limit if isinstance(limit, int) else None


def try_higher_limit(evaluator: Evaluator) -> HopLimit | None:
    """What the best higher limit gives on the fresh seeds. None if it cannot matter, or time ran out."""
    if not (found := _higher_limit(evaluator)):
        return None
    name, limit, raised = found
    if not (after := evaluator.on_fresh_seeds("A higher hop limit", {f"protocol.{name}": raised})):
        return None
    rise = gain(evaluator.as_it_stands, after)
    return HopLimit(
        parameter=name,
        limit=limit,
        raised=raised,
        coverage=mean(after).mean or 0,
        airtime=mean(after, "airtime_per_message").mean or 0,
        gain=rise.mean or 0,
        gain_ci95=rise.ci95,
        holds_back=is_clear(rise) and kept_up(after),
    )


def _higher_limit(evaluator: Evaluator) -> tuple[str, int, int] | None:
    """The hop limit's parameter, its value, and the higher value that did best. None if it cannot matter."""
    scheme, nodes = evaluator.scenario.protocol, len(evaluator.scenario.network.ids)
    if scheme.cls is None or (name := scheme.cls.hop_limit_param) is None:
        return None
    limit = getattr(scheme.params, name)
    if not isinstance(limit, int) or limit >= nodes - 1:
        return None
    # No path is longer than the network has nodes.
    most = min(attrs.fields_dict(scheme.cls.Params)[name].metadata.get("high") or nodes, nodes - 1)
    higher = sorted({int(min(each, most)) for each in (limit + 1, limit + 2, 2 * limit + 1, most)} - {limit})
    if not higher or limit > 3 * value(evaluator.first_run, "depth") + 3:
        return None
    variants = [{f"protocol.{name}": each} for each in higher]
    runs, messages = evaluator.allowance(0.06, len(variants), (2, 10))
    rows = evaluator.compare("Higher hop limits", variants, evaluator.new_seeds(runs), messages, until=0.85)
    coverage = [mean(row).mean or 0 for row in rows]
    return (
        name,
        limit,
        next(each for each, got in zip(higher, coverage, strict=True) if got >= max(coverage) - NEAR),
    )
