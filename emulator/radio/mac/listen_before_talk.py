"""Listen before talk, as LoRa firmware does it: there is no back-off while the channel is clear."""

from emulator.radio.mac.base import Mac


class ListenBeforeTalk(Mac):
    """Sends at once on a clear channel. On a busy one it waits for up to an airtime, and senses again."""

    def backoff(self, tries: int, airtime: int) -> int:
        return 1 + int(self._random.random() * airtime) if tries else 0
