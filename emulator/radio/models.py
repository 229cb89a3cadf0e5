"""The radios that `radio.model` can name."""

import functools

import attrs

from emulator.node import RadioInfo
from emulator.radio.phy import ieee802154, lora
from emulator.radio.phy.base import Draw, Phy, PhysicalSettings
from emulator.radio.slotted import SlottedSettings
from emulator.world.clocks import SECOND
from emulator.world.radio import PathLoss, RadioSettings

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
    """The constants of a physical radio, with the scenario's `draw`, and a margin that allows for fading."""
    assert isinstance(settings, PhysicalSettings)
    phy, draw = settings.phy(), settings.draw or Draw()
    watts = {f"{state}_watts": each for state, each in attrs.asdict(draw).items() if each is not None}
    headroom = settings.fading.headroom() if settings.fading else 0
    return attrs.evolve(phy, margin=phy.margin + headroom, **watts)


def bitrate_of(settings: RadioSettings) -> float:
    """The slotted radio's bits per second."""
    assert isinstance(settings, SlottedSettings)
    return settings.bitrate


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
        airtime=functools.cache(lambda size: phy.airtime(size) / SECOND),
        physical=True,
        soft_floor=phy.soft_floor,
        slow=phy.slow,
        listen_interval=settings.listen_interval,
        backs_off=phy.mac.longest_first_wait > 0,
    )
