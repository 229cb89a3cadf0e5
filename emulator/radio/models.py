"""The radios that `radio.model` can name."""

import attrs

from emulator.node import RadioInfo
from emulator.params import param
from emulator.radio.phy import ieee802154, lora
from emulator.radio.phy.base import Phy, PhysicalSettings
from emulator.world.clocks import SECOND
from emulator.world.radio import PathLoss, RadioSettings


@attrs.frozen(kw_only=True)
class SlottedSettings(RadioSettings):
    """The keys of the slotted radio."""

    title = "the slotted radio"

    collisions: bool = param(False, "On the slotted radio, whether simultaneous frames destroy each other")
    bitrate: float = param(250_000.0, "On the slotted radio, bits per second, for airtime", low=1e-3)


MODELS: dict[str, type[RadioSettings]] = {
    "slotted": SlottedSettings,
    "802.15.4": ieee802154.Settings,
    "lora": lora.Settings,
}
"""Each radio's name, and the class of its settings. Every other list of radios is made from this one."""


def physical_models() -> str:
    """The names of the physical radios, for a message: "802.15.4 or lora"."""
    return " or ".join(name for name, settings in MODELS.items() if settings.physical)


def phy_of(settings: RadioSettings) -> Phy:
    """The constants of a physical radio."""
    assert isinstance(settings, PhysicalSettings)
    return settings.phy()


def radio_info(settings: RadioSettings, slot: float) -> RadioInfo:
    """What a protocol may know of its radio. `slot` is `clock.slot`."""
    if not settings.physical:
        floor = (settings.path_loss or PathLoss()).floor
        return RadioInfo(model=settings.model, floor=floor, symbol=0.0, slot=slot, airtime=lambda _: slot)
    phy = phy_of(settings)
    return RadioInfo(
        model=settings.model,
        floor=phy.floor,
        symbol=phy.symbol / SECOND,
        slot=slot,
        airtime=lambda size: phy.airtime(size) / SECOND,
        physical=True,
        soft_floor=phy.soft_floor,
        slow=phy.slow,
        backs_off=phy.clear_wait > 0,
    )
