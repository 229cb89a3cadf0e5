"""The radios that `radio.model` can name."""

from emulator.node import RadioInfo
from emulator.radio.phy import ieee802154, lora
from emulator.radio.phy.air import Phy
from emulator.world.clocks import SECOND
from emulator.world.radio import PathLoss, RadioSettings

_PHYSICAL = {"802.15.4": ieee802154.phy, "lora": lora.phy}


def phy_of(settings: RadioSettings) -> Phy:
    """The constants of a physical radio."""
    return _PHYSICAL[settings.model](settings)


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
    )
