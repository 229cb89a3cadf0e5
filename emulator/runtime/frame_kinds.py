"""Checks on a protocol's classes of frame, made once for each class, when it is first sent."""

import attrs

from emulator.node import Addressed, Data, Frame, Message


class FrameKinds(dict[type, type]):
    """For each class of frame checked so far, its base: `Data`, `Addressed` or `Frame`."""

    def admit(self, frame: Frame) -> type:
        """Check a frame of a new class, and return the base."""
        if not isinstance(frame, Frame) or (isinstance(frame, Data) and isinstance(frame, Addressed)):
            raise TypeError(f"{type(frame).__name__} must be a subclass of one of Frame, Addressed and Data")
        if not isinstance(frame.message, Message | None):
            raise TypeError(f"a frame's second field is the message, or None, not {frame.message!r}")
        for name, value in attrs.asdict(frame, recurse=False).items():
            try:
                hash(value)
            except TypeError:  # receivers would read the sender's live state, in whatever order trio ran them
                raise TypeError(f"the frame's {name} can be changed; use a tuple or a frozenset") from None
        kind = self[type(frame)] = next(base for base in (Data, Addressed, Frame) if isinstance(frame, base))
        return kind

    def notes(self) -> list[str]:
        """A note for each class whose `size` leaves out fields that it adds, so they cost no airtime."""
        return sorted(
            f"{cls.__name__} adds {', '.join(free)} to {sized.__name__} but no bytes, so that is sent "
            "free and flatters the scheme. Give the class a `size` that counts it."
            for cls in self
            for sized in [next(base for base in cls.__mro__ if "size" in vars(base))]
            if attrs.has(sized)
            and "size" not in attrs.fields_dict(cls)
            and (free := [name for name in attrs.fields_dict(cls) if name not in attrs.fields_dict(sized)])
        )
