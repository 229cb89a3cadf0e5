"""What a LoRa preset means for a scenario: the firmware's preamble, and links measured on another preset."""

import inspect
from collections.abc import Iterator

import attrs

from emulator.radio.phy import lora
from emulator.scenario.model import Scenario, Settings
from emulator.scenario.signal import measured_on, reported_snrs, survey_of
from emulator.text import counted
from emulator.world.radio import PathLoss
from emulator.world.signal.listed import LISTED_MARGIN

EXPONENT_NOTE = (
    "the reach on this preset follows from that on radio.measured_on by a path-loss exponent of 3, which is "
    "assumed. See how far the answer moves with radio.path_loss.exponent, from 2 to 5."
)
FIXED_RANGE_NOTE = (
    "the range and links do not follow the preset, so a faster one loses no reach here, and looks better "
    "than it is. Set radio.measured_on to the preset on which they hold, such as LongFast."
)


def with_firmware_preamble(settings: Settings) -> Settings:
    """Give an unset `radio.preamble` the length that the scheme's firmware uses, if it has its own."""
    radio, cls = settings.radio, settings.protocol.cls
    if not isinstance(radio, lora.Settings) or radio.preamble is not None or cls is None:
        return settings
    if not inspect.ismethod(cls.lora_preamble):  # not the class method, but something of the user's own
        return settings
    preamble = cls.lora_preamble(radio.modem.spreading_factor)
    if preamble in (None, radio.modem.preamble):
        return settings
    return attrs.evolve(settings, radio=attrs.evolve(radio, preamble=preamble))


def assumed_sensitivity(scenario: Scenario) -> tuple[float | None, float] | None:
    """The range, and the sensitivity on which the links are taken to hold, for want of `measured_on`.

    None if the links do follow the preset. Two sensitivities with one range mean that they should.
    """
    radio = scenario.radio
    if not isinstance(radio, lora.Settings) or radio.measured_on is not None or _by_budget(scenario):
        return None
    return radio.range, radio.phy().sensitivity


def preset_notes(scenario: Scenario) -> Iterator[str]:
    """What is assumed in carrying links over from `radio.measured_on` to the radio's own preset."""
    radio, links = scenario.radio, scenario.network.links
    if not isinstance(radio, lora.Settings) or not (gain := measured_on(scenario).gain):
        return
    if _by_budget(scenario):
        yield "radio.measured_on plays no part, since a link budget follows the preset by itself."
        return
    assumed = (radio.path_loss or PathLoss()).exponent == PathLoss().exponent
    if links is None and assumed and not (gain < 0 and _all_margins_known(scenario)):
        yield EXPONENT_NOTE
    if links is not None and gain > 0:
        yield "this preset reaches farther than radio.measured_on, but no link is added to those listed."
    if links is not None and gain < 0 and (unknown := links.keys() - reported_snrs(scenario).keys()):
        pairs = counted(len({frozenset(pair) for pair in unknown}), "listed link")
        yield (
            f"there is no SNR for {pairs}. Each is taken to have {LISTED_MARGIN:g} dB to spare on "
            "radio.measured_on, so a less sensitive preset keeps all of them or none."
        )


def _all_margins_known(scenario: Scenario) -> bool:
    """Whether every link was observed with its SNR, so that none depends on the model of path loss."""
    observed = scenario.observed
    if observed is None or not observed.ratios.keys() <= observed.snrs.keys():
        return False
    return not survey_of(scenario).unsettled_count


def _by_budget(scenario: Scenario) -> bool:
    return scenario.radio.power is not None and scenario.network.links is None and scenario.observed is None
