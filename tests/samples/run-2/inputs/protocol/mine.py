"""A subclass, which declares what its scheme does."""

from emulator.protocols.tss import Tss


class MyTss(Tss):
    pass
