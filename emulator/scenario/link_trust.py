"""How far to trust a network's links, as `tssemu topology` reports it: the fit, and what it predicts."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from emulator.limits import PAIRED_NODES
from emulator.scenario.link_basis import is_guess, link_basis
from emulator.scenario.model import Scenario
from emulator.scenario.signal import survey_of
from emulator.text import counted
from emulator.world.streams import Floats, Ints
from emulator.world.world import World

LEAST_CHANCE = 0.001


def trust(scenario: Scenario, world: World, links: list[list[str]]) -> dict[str, Any]:
    """The keys of `topology --json` that say where `links`, this seed's pairs of ids, come from."""
    seen, ranks, ids = world.signals.observed, world.ranks, world.ids
    a, b, chances = _chances(scenario, world)
    likely = chances >= LEAST_CHANCE
    rows = zip(a[likely].tolist(), b[likely].tolist(), chances[likely].round(6).tolist(), strict=True)

    def was_seen(first: str, second: str) -> bool:
        return seen is not None and not seen.isdisjoint(
            [(ranks[first], ranks[second]), (ranks[second], ranks[first])]
        )

    return {
        "basis": link_basis(scenario).sentence,
        "fit": None if seen is None else _fit(scenario),
        "observed": [pair for pair in links if was_seen(*pair)],
        "chances": [[ids[first], ids[second], chance] for first, second, chance in rows],
        "expected": round(float(chances.sum()), 3),
    }


def trust_rows(scenario: Scenario, overview: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The same, as rows of a table."""
    fit, expected = overview["fit"], f"{overview['expected']:,.0f}"
    if is_guess(scenario) and overview["chances"]:
        yield "guessed", f"these are the links of seed {scenario.seed}; a seed draws {expected} on average"
    if fit is None:
        return
    if fit["problem"]:
        yield "fit", "none, as the observed links cannot support one"
        return
    figures = f"range {fit['range']:,.4g} m" if fit["range"] < 1000 else f"range {fit['range']:,.0f} m"
    figures += f", shadowing {fit['shadowing']:.1f} dB, sites {fit['sites']:.1f} dB"
    figures += "" if fit["weight"] is None else f", terrain weight {fit['weight']:.2f}"
    yield "fit", f"{figures}; the exponent of {fit['exponent']:g} is assumed"
    if fit["auc"] is not None:
        yield "score", f"AUC {fit['auc']:.2f} on nodes held out of the fit; 1 is perfect, and 0.5 is chance"
    if fit["unsettled"]:
        yield "unknown", f"{counted(fit['unsettled'], 'pair')}, of which a seed links {expected} on average"
    else:
        yield "unknown", "no pair: the observations settle them all"


def _fit(scenario: Scenario) -> dict[str, Any]:
    survey = survey_of(scenario)
    fit, auc = survey.fit, survey.auc()
    names = "range", "shadowing", "sites", "weight", "exponent"
    figures = {name: None if isinstance(fit, str) else getattr(fit, name) for name in names}
    return {
        **figures,
        "weight": None if scenario.terrain is None else figures["weight"],
        "auc": None if auc is None else round(auc, 4),
        "unsettled": survey.unsettled_count,
        "problem": fit if isinstance(fit, str) else None,
    }


def _chances(scenario: Scenario, world: World) -> tuple[Ints, Ints, Floats]:
    """The pairs whose link the seed decides, and their chances. Random or moving places have none."""
    count = len(world.ids)
    fixed = scenario.network.positions is not None and not world.moves
    a, b = np.triu_indices(count if fixed and count <= PAIRED_NODES and link_basis(scenario).drawn else 0, 1)
    if scenario.observed is not None:
        unsettled = ~scenario.observed.settled(count)[a, b]
        a, b = a[unsettled], b[unsettled]
    return a, b, world.signals.chances(a, b) if len(a) else np.zeros(0)
