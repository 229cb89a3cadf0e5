import cmath
import math
from random import Random

import pytest

from emulator.errors import InputError
from emulator.protocols.edge_forwarding import reason_to_relay, sector
from tests.protocols.small import only, relays, run

ORIGIN, HERE, RANGE = 0j, cmath.rect(12, math.radians(30)), 25


def from_here(distance, degrees):
    return HERE + cmath.rect(distance, math.radians(degrees))


FACING = [from_here(2, -30), from_here(2, 30), from_here(2, 90)]  # one in each part that faces away


def reason(others, turn=0):
    """The same layout must give the same answer in each sector of the sender."""
    spin = cmath.rect(1, math.radians(60 * turn))
    return reason_to_relay(HERE * spin, 0, dict(enumerate(at * spin for at in [ORIGIN, *others])), RANGE)


def test_sectors_are_sixty_degrees_by_one_compass():
    degrees = [1, 59, 61, 179, 181, 359]
    assert [sector(HERE, from_here(1, each)) for each in degrees] == [0, 0, 1, 2, 3, 5]


@pytest.mark.parametrize("turn", range(6))
def test_silence_needs_a_node_in_each_part_that_faces_away(turn):
    assert reason(FACING, turn) is None
    for missing in FACING:
        assert "holds no node" in reason([at for at in FACING if at != missing], turn)


@pytest.mark.parametrize("outsider", [from_here(14, 90), from_here(12, 115), HERE])
def test_a_node_out_of_the_senders_range_or_sector_or_at_the_same_place_fills_no_part(outsider):
    assert "holds no node" in reason([*FACING[:2], outsider])


@pytest.mark.parametrize("side", [1, -1])
def test_a_neighbour_to_the_side_must_be_reached_from_that_side(side):
    def polar(distance, degrees):
        return cmath.rect(distance, math.radians(30 + side * degrees))

    def reason_with(*others):
        here = polar(12, 20)
        around = [here + polar(*each) for each in [(2, -60), (2, 0), (8, 31), *others]]
        return reason_to_relay(here, 0, dict(enumerate([ORIGIN, *around])), RANGE)

    assert reason_with((24, 140)) is None  # the sender reaches it
    assert "to its side" in reason_with((24.9, 118))
    assert reason_with((24.9, 118), (1, 80)) is None
    assert reason_with((24.9, 118), (1, 100)) is None
    assert "to its side" in reason_with((24.9, 118), (0.05, 29))  # in range of it, but on neither side


def test_a_node_keeps_silent_behind_those_at_the_edge():
    places = dict(zip("sbxyz", [ORIGIN, HERE, *FACING], strict=True))
    result = run("edge-forwarding", positions={name: [at.real, at.imag] for name, at in places.items()})
    assert sorted(relays(result)) == ["s", "x", "y", "z"]
    assert only(result, "b", "retired")["by"] == "s"


def test_a_node_that_does_not_know_the_sender_relays():
    result = run("edge-forwarding", positions={"s": [0, 0], "a": [9, 9]}, radio={"control_loss": 1})
    assert "no HELLO" in only(result, "a", "transmitted")["reason"]


def test_a_dense_cluster_passes_the_message_to_every_outlier_in_any_order_of_waits():
    """The networks of the general property tests are too sparse for much silence."""
    random, silent = Random(1), 0
    for _ in range(300):
        places = [ORIGIN, *(cmath.rect(random.uniform(0, 25), random.uniform(0, 1.2)) for _ in range(12))]
        places += [random.choice(places) + cmath.rect(24.9, random.uniform(0, math.tau)) for _ in range(4)]
        tables = [{b: at for b, at in enumerate(places) if 0 < abs(at - here) < RANGE} for here in places]
        covered, waiting = {0}, [0]
        while waiting:
            sender = waiting.pop(random.randrange(len(waiting)))
            for node in sorted(tables[sender].keys() - covered):
                covered.add(node)
                if reason_to_relay(places[node], sender, tables[node], RANGE):
                    waiting.append(node)
                else:
                    silent += 1
        assert len(covered) == len(places), places
    assert silent > 300


def test_three_dimensions_are_refused():
    with pytest.raises(InputError, match="dimensions"):
        run("edge-forwarding", positions={"s": [0, 0, 0], "a": [1, 2, 3]})
