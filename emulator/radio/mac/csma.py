"""Unslotted CSMA-CA, as in IEEE 802.15.4: a random back-off before every assessment of the channel."""

from emulator.radio.mac.base import Mac, Outgoing

_PERIOD, _ASSESSMENT = 320_000, 128_000  # nanoseconds
_EXPONENTS = 3, 4, 5, 5, 5  # of the back-off before each assessment


class CsmaCa(Mac):
    """Backs off for longer after each busy assessment, and drops the frame after the fifth."""

    queue_length = 32
    longest_first_wait = (2 ** _EXPONENTS[0] - 1) * _PERIOD + _ASSESSMENT

    def backoff(self, tries: int, airtime: int) -> int | None:
        if tries == len(_EXPONENTS):
            return None
        return self._random.getrandbits(_EXPONENTS[tries]) * _PERIOD + _ASSESSMENT

    def sensing_time(self, outgoing: Outgoing) -> int:
        return (outgoing.tries + 1) * _ASSESSMENT + self._turnaround
