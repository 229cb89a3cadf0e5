"""Whether a scheme's hop limit is what holds coverage back."""

import attrs

from emulator.study.analysis.means import mean
from emulator.study.plan.runs import Evaluator, value

NEAR = 0.005  # a lower limit is preferred if its coverage comes this near to the best


def higher_limit(evaluator: Evaluator) -> tuple[str, int, int] | None:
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
    runs, messages = evaluator.allowance(0.04, len(variants), (2, 10))
    rows = evaluator.compare("Higher hop limits", variants, evaluator.new_seeds(runs), messages, until=0.65)
    coverage = [mean(row).mean or 0 for row in rows]
    return (
        name,
        limit,
        next(each for each, got in zip(higher, coverage, strict=True) if got >= max(coverage) - NEAR),
    )
