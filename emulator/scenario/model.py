"""The keys of a scenario. The loader, the JSON Schema and the stored form all derive from these classes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple, NewType

import attrs
from numpy.typing import NDArray

from emulator.errors import InputError
from emulator.formats import FileOptions, Network
from emulator.formats.tree import Item
from emulator.limits import METRES, SECONDS, Limits
from emulator.node import Protocol
from emulator.params import param
from emulator.radio.slotted import SlottedSettings
from emulator.scenario.traffic import draw_starts
from emulator.world.clocks import ClockSettings
from emulator.world.faults import Churn
from emulator.world.mobility import Mobility
from emulator.world.radio import RadioSettings
from emulator.world.signal.observed import Observed
from emulator.world.signal.terrain import Terrain

NodeId = NewType("NodeId", str)
_DEADLINE = "Seconds from a message's start, after which a delivery does not count"
Kept = Network | NDArray[Any]  # what a run folder can keep of a file that was read


class Link(NamedTuple):
    """One entry of `topology.links`."""

    a: NodeId
    b: NodeId
    ratio: float = 1.0
    reverse: float | None = None  # from b to a, where it differs


@attrs.frozen(kw_only=True)
class Topology(FileOptions):
    """The network: one of `count`, `positions`, `links` and `file`."""

    count: int | None = param(None, "Place this many nodes uniformly, with ids from 0", low=1)
    area: tuple[float, ...] | None = param(None, "One to three sides, in metres", above=0, high=METRES)
    connected: bool = param(True, "Place `count` nodes again until they are connected")
    positions: dict[NodeId, tuple[float, ...]] | None = param(
        None, "Each node's one to three coordinates, in metres", low=-METRES, high=METRES
    )
    links: tuple[Link, ...] | None = param(
        None, "[a, b], then optionally the delivery ratio, then the ratio from b to a", low=0, high=1
    )
    nodes: tuple[NodeId, ...] | None = param(None, "With `links`: the node order, and nodes with no link")
    file: str | None = param(None, "A file of positions, links or movement")
    observed: str | None = param(None, "A file of links that were seen; the others are predicted from them")
    observed_options: FileOptions | None = param(None, "How to read `observed`, where that is not detected")
    terrain: str | None = param(None, "A GeoTIFF or .hgt file of elevations, or a folder of them")
    sites: str | None = param(None, "A file of places where new nodes could be built")
    add: tuple[NodeId, ...] | None = param(None, "Those of `sites` that are nodes of the network")
    component: Literal["largest"] | None = param(None, "Keep only the nodes of the largest component")
    roles: dict[NodeId, str] | None = param(None, "Roles that a protocol may read, such as router or mute")


@attrs.frozen(kw_only=True)
class Broadcast:
    """One message."""

    source: NodeId | None = param(None, "The node that sends it; the first node unless set")
    at: float = param(0.0, "When, in seconds", low=0, high=SECONDS)
    size: int = param(100, "Payload, in bytes", low=0, high=10**9)
    deadline: float | None = param(None, _DEADLINE, above=0, high=SECONDS)


@attrs.frozen(kw_only=True)
class Traffic:
    """One stream of steady traffic: each source starts messages at exponential gaps."""

    interval: float = attrs.field(
        metadata={"doc": "Mean seconds between the messages of one source", "above": 0, "high": SECONDS}
    )
    duration: float = attrs.field(
        metadata={"doc": "Seconds for which messages start", "above": 0, "high": SECONDS}
    )
    start: float = param(0.0, "The earliest start of a message, in seconds", low=0, high=SECONDS)
    size: int = param(100, "Payload of each, in bytes", low=0, high=10**9)
    sources: tuple[NodeId, ...] | None = param(None, "The nodes that send; every node unless set")
    deadline: float | None = param(None, _DEADLINE, above=0, high=SECONDS)
    measured: bool = param(True, "If false, it loads the channel, but counts in no figure for a message")
    scale: float = param(
        1.0, "Multiplies its rate: 2 is as if each source were two users", low=1e-6, high=1e6
    )

    @property
    def end(self) -> float:
        """The time after which it starts no message, in seconds."""
        return self.start + self.duration

    def expected(self, nodes: int) -> float:
        """The mean number of messages in a network of that many nodes."""
        return (
            (nodes if self.sources is None else len(self.sources))
            * self.duration
            * self.scale
            / self.interval
        )


@attrs.frozen(kw_only=True)
class Fault:
    """One of `crash`, `restart`, `cut` and `heal`."""

    at: float = param(0.0, "When, in seconds", low=0, high=SECONDS)
    crash: NodeId | None = param(None, "This node stops, and loses its state")
    restart: NodeId | None = param(None, "This node starts again, with no state")
    cut: tuple[NodeId, NodeId] | None = param(None, "These two no longer hear each other")
    heal: tuple[NodeId, NodeId] | None = param(None, "Undo a cut")
    one_way: bool = param(False, "Cut or heal only from the first node to the second")


@attrs.frozen(kw_only=True)
class Sweep:
    """What `tssemu sweep` varies. Other commands ignore it."""

    runs: int = param(30, "Replications of each point; replication k has seed + k", low=1)
    vary: dict[str, tuple[Item, ...]] | None = param(None, "Keys and their values; every combination is run")
    coverage: float = param(0.99, "The mean coverage that a scheme needs in order to win", low=0, high=1)


@attrs.frozen
class Scheme:
    """A protocol and its parameters. If a user's code was not imported, `cls` is None and `params` a dict."""

    name: str
    cls: type[Protocol] | None
    params: Any
    file: str | None = None  # the path of a user's own protocol, as the scenario gives it
    label: str | None = None  # what a sweep's plots and verdict call it
    nodes: Mapping[str, Mapping[str, Any]] | None = None  # the parameters that differ at the nodes named
    folder: Path | None = None  # where a program runs; None for a protocol in Python

    def settings(self) -> dict[str, Any]:
        """The parameters as a scenario gives them, with `nodes` if there are any."""
        params = self.params if self.cls is None else attrs.asdict(self.params, recurse=False)
        return {**params, **({"nodes": self.nodes} if self.nodes else {})}

    def params_of(self, node: str) -> Any:
        """The parameters at one node."""
        if self.cls is None or not self.nodes or node not in self.nodes:
            return self.params
        fields = attrs.fields_dict(type(self.params))
        return attrs.evolve(
            self.params, **{fields[key].alias or key: each for key, each in self.nodes[node].items()}
        )

    @property
    def is_local(self) -> bool:
        """Whether the class is from a notebook or a function, so that no other process can import it."""
        cls = self.cls or object
        return "<locals>" in self.name or (cls.__module__ == "__main__" and self.file is None)


@attrs.frozen(kw_only=True)
class Origin:
    """The parsed text and the input files of a scenario: enough to load it again, or to cite a line."""

    tree: Item
    folder: Path  # paths are relative to this
    files: Mapping[str, bytes] = attrs.field(factory=dict)  # the inputs read, by the path as written
    protocol_class: type | None = None  # in a worker, the class to use instead of importing one
    encoding: str = "UTF-8"
    data_file: bool = False  # whether a data file stands in for the scenario
    sealed: bool = False  # whether reading from disk is forbidden, so that only `files` is used
    trusted: bool = True  # whether a user's protocol may be imported
    may_be_empty: bool = False  # whether `traffic` may draw no message, as for one seed of a sweep
    kept: Mapping[str, Kept] = attrs.field(factory=dict)  # what the files were read as; see `Inputs.keep`
    reuse_kept: bool = False  # whether `kept` stands in for reading them again, as when a run is opened

    def error(self, key: str, cause: str, fix: str = "") -> InputError:
        """An error that names the line on which a dotted key stands."""
        if self.data_file and "is missing" in cause:
            fix += ". With a data file, give each key as in --set radio.range=25, or use `tssemu new --from`"
        return InputError(self.tree.find(key), f"{key}: {cause}", fix)


@attrs.frozen(kw_only=True)
class Settings:
    """A broadcast to emulate. Units are metres and seconds."""

    seed: int = param(1, "The seed of every random draw", low=0, high=2**63 - 1)
    topology: Topology = attrs.field(metadata={"doc": "The network"})
    radio: RadioSettings = param(SlottedSettings(), "The model of radio, its range, and loss")
    clock: ClockSettings = param(ClockSettings(), "The slot, and clock error")
    mobility: Mobility | None = param(None, "A model of movement")
    protocol: Scheme = param(Scheme("tss", None, {}), "The scheme, by name or with its parameters")
    broadcasts: tuple[Broadcast, ...] = param((Broadcast(),), "The messages")
    traffic: Traffic | tuple[Traffic, ...] | None = param(
        None, "Messages at random times, instead of `broadcasts`: one stream, or a list of them"
    )
    faults: tuple[Fault, ...] = param((), "Crashes, restarts, cuts and heals")
    churn: Churn | None = param(None, "Random crashes and restarts")
    sweep: Sweep | None = param(None, "A study over this scenario")
    limits: Limits = param(Limits(), "Size limits, which catch a mistyped number")

    @property
    def streams(self) -> tuple[Traffic, ...]:
        """The streams of `traffic`, whether it gives none, one or a list."""
        return (self.traffic,) if isinstance(self.traffic, Traffic) else self.traffic or ()

    @property
    def measured_streams(self) -> tuple[Traffic, ...]:
        """The streams whose messages count. If there are any, they take the place of `broadcasts`."""
        return tuple(each for each in self.streams if each.measured)

    def keyed_streams(self) -> list[tuple[str, Traffic]]:
        """Each stream with its dotted key, for messages: `traffic`, or `traffic.0` and so on."""
        if isinstance(self.traffic, Traffic):
            return [("traffic", self.traffic)]
        return [(f"traffic.{number}", each) for number, each in enumerate(self.streams)]


@attrs.frozen(kw_only=True)
class Scenario(Settings):
    """A checked scenario, with its files read. Get one from `emulator.load`.

    With `traffic`, `broadcasts` is drawn on construction, so a copy with another seed has other messages.
    """

    network: Network = attrs.field(repr=False)
    origin: Origin = attrs.field(repr=False, eq=False)
    observed: Observed | None = attrs.field(default=None, repr=False)
    terrain: Terrain | None = attrs.field(default=None, repr=False, eq=False)
    sites: Network | None = attrs.field(default=None, repr=False)  # all of them, in the network's metres
    given_slot: float | None = attrs.field(default=None, repr=False)  # `clock.slot`, if the user set it

    # The messages of the streams that are not measured. They are numbered after `broadcasts`.
    background: tuple[Broadcast, ...] = attrs.field(default=(), init=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if self.measured_streams:
            object.__setattr__(self, "broadcasts", self._draw(measured=True))
        object.__setattr__(self, "background", self._draw(measured=False))

    def _draw(self, *, measured: bool) -> tuple[Broadcast, ...]:
        """The messages of the measured streams, or of the others, the earliest first."""
        ids, messages = self.network.ids, list[Broadcast]()
        for number, stream in enumerate(self.streams):
            if stream.measured != measured:
                continue
            chosen = set(stream.sources or ids)
            sources = [rank for rank, node in enumerate(ids) if node in chosen]
            gap = stream.interval / stream.scale
            for time, rank in draw_starts(self.seed, sources, gap, stream.duration, number):
                # Whole microseconds hide the last bit of a logarithm, in which platforms differ.
                at, source = round(stream.start + time, 6), NodeId(ids[rank])
                messages.append(Broadcast(source=source, at=at, size=stream.size, deadline=stream.deadline))
        return tuple(sorted(messages, key=lambda each: each.at))

    @property
    def messages(self) -> tuple[Broadcast, ...]:
        """All the messages, measured or not, in the order of their numbers in the log."""
        return self.broadcasts + self.background

    @property
    def last_start(self) -> float:
        """When the last message starts, in seconds."""
        return max((each.at for each in self.messages), default=0.0)

    @property
    def roles(self) -> dict[str, str]:
        """Each node's role: from `topology.roles`, or else from the file."""
        return dict([*self.network.roles.items(), *(self.topology.roles or {}).items()])
