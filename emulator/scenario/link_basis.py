"""Where a scenario's links come from, in words for a verdict."""

from collections.abc import Mapping
from typing import Literal

import attrs

from emulator.scenario.model import Scenario
from emulator.scenario.signal import measured_on, survey_of
from emulator.text import counted

Kind = Literal["listed", "observed", "guessed", "shadowed", "disk"]

# The range in metres, and the path loss, of a LoRa mesh of which only the positions are known. Without
# terrain they are the mean of the fits to two cities, and with it the fit to one, at antennas of 8 m.
GUESS = 1700, {"shadowing": 15.5, "sites": 7}
GUESS_OVER_TERRAIN = 2780, {"shadowing": 24, "sites": 11, "terrain_weight": 0.86}


@attrs.frozen
class LinkBasis:
    """What an answer about a scenario rests on, as far as its links go."""

    kind: Kind
    sentence: str
    drawn: bool  # whether each seed draws other links between the same positions
    real_mesh: bool  # whether the nodes are somewhere on Earth, or their links were observed


def link_basis(scenario: Scenario) -> LinkBasis:
    """Say whether a scenario's links are listed, observed, guessed from positions, or those of a model."""
    real_mesh = scenario.network.centre is not None or scenario.observed is not None
    if scenario.network.links is not None:
        return LinkBasis("listed", "The links are those listed, and no others.", False, real_mesh)
    if scenario.observed is not None:
        return LinkBasis("observed", *_observed(scenario), real_mesh)
    radio, path_loss = scenario.radio, scenario.radio.path_loss
    model = "a link budget" if radio.range is None else f"a range of {radio.range:,.10g} m"
    model += "" if scenario.terrain is None else " and the terrain"
    measure = "Give the links that you have seen in topology.observed."
    if is_guess(scenario):
        sentence = (
            f"The links are a guess: none was observed, and each seed draws them from {model}, with chance "
            f"differences between places. {measure}"
        )
        return LinkBasis("guessed", sentence, True, real_mesh)
    drawn = path_loss is not None and bool(path_loss.shadowing or path_loss.sites)
    sentence = f"The links follow from {model}{', with shadowing that each seed draws' if drawn else ''}."
    if real_mesh:
        sentence += (
            f" None was observed, so they are a guess, and a real mesh's will differ widely. {measure}"
        )
    return LinkBasis("shadowed" if drawn else "disk", sentence, drawn, real_mesh)


def is_guess(scenario: Scenario) -> bool:
    """Whether the links between given positions are drawn from the model of an unknown mesh."""
    path_loss = scenario.radio.path_loss
    placed = scenario.topology.count is None and scenario.network.links is None and scenario.observed is None
    return placed and path_loss is not None and path_loss.sites > 0


def path_loss_text(keys: Mapping[str, float]) -> str:
    """Some keys of `radio.path_loss`, as one line of YAML."""
    return "{" + ", ".join(f"{name}: {value:.3g}" for name, value in keys.items()) + "}"


def _observed(scenario: Scenario) -> tuple[str, bool]:
    survey = survey_of(scenario)
    seen = f"The links are the {survey.link_count:,} that were observed"
    if isinstance(survey.fit, str):
        return f"{seen}. No others are predicted, as {survey.fit}.", False
    if not (unknown := survey.unsettled_count):
        return f"{seen}, and every other pair is taken to have none.", measured_on(scenario).gain != 0
    score = "" if (auc := survey.auc()) is None else f" (held-out AUC {auc:.2f})"
    basis = "distance" if scenario.terrain is None else "distance and terrain"
    return (
        f"{seen}, and for {counted(unknown, 'other pair')} each seed's draw from a fit to {basis}{score}.",
        True,
    )
