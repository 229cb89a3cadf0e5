import pytest

import emulator

FRAME, GAP = 0.003744, 215e-6
LINE = {"positions": {n: [15 * n] for n in range(6)}}


def run(topology=LINE, broadcasts=({},), radio=(), clock=(), **params):
    keys = {
        "topology": topology,
        "radio": {"model": "802.15.4", "range": 20, **dict(radio)},
        "clock": dict(clock),
        "protocol": {"name": "glossy", **params},
        "broadcasts": [{"size": 89, **each} for each in broadcasts],
    }
    return emulator.run(emulator.load(keys), log="frames")


def test_a_node_k_hops_away_has_it_after_k_airtimes_and_the_gaps_between(pick):
    times = [time for (time,) in pick(run(), "covered", "time")]
    assert times == pytest.approx([k * FRAME + (k - 1) * GAP for k in range(1, 6)], abs=1e-9)


@pytest.mark.parametrize("relays", [2, 3, 20])
@pytest.mark.parametrize("drift", [0, 40])
def test_any_number_of_parallel_relays_deliver(relays, drift):
    links = [link for n in range(relays) for link in (["source", n], [n, "sink"])]
    result = run({"links": links}, [{"at": n} for n in range(5)], clock={"drift_ppm": drift}, transmissions=1)
    assert {each.coverage for each in result.broadcasts} == {1}


@pytest.mark.parametrize("count", [1, 3])
def test_each_node_sends_n_times_in_every_other_step(count):
    (result,) = run(transmissions=count).broadcasts
    steps = sorted((int(each.node), round(each.time / (FRAME + GAP), 6)) for each in result.transmitters)
    assert steps == [(node, node + 2 * n) for node in range(6) for n in range(count)]


def test_a_source_that_hears_no_relay_repeats_its_frame(pick):
    result = run({"positions": {"s": [0], "far": [100]}})
    assert pick(result, "transmitted", "relays") == [(0,), (2,), (4,)]


def test_without_a_period_it_listens_for_the_next_message():
    result = run(broadcasts=[{}, {"at": 1, "source": 5}])
    assert [each.coverage for each in result.broadcasts] == [1, 1] and result.asleep == 0


def test_with_a_period_a_source_holds_its_messages_and_sends_one_in_each():
    result = run(broadcasts=[{"at": 0.3}, {"at": 0.4}, {"at": 4}], period=1)
    assert [each.start + each.transmitters[0].time for each in result.broadcasts] == pytest.approx([1, 2, 4])
    assert {each.coverage for each in result.broadcasts} == {1}


def test_a_node_listens_for_the_set_time_or_until_it_has_finished():
    pair = {"positions": {"s": [0], "r": [10], "far": [500]}}
    watts = {"draw": {"send": 1, "receive": 1, "sleep": 0}}
    result = run(pair, [{"at": 0}, {"at": 10}], watts, period=1, listen=0.05, transmissions=1)
    flood = 2 * FRAME + GAP
    assert result.per_node["total_energy"] == pytest.approx([0.45 + 2 * FRAME, 0.45 + 2 * flood, 0.5 + flood])


def test_a_flood_stops_where_the_listening_ends(pick):
    result = run(period=1, listen=0.01)
    assert result.broadcasts[0].covered == 3 and ("3", "asleep") in pick(result, "dropped", "node", "cause")


@pytest.mark.parametrize(("offset", "covered"), [(0.001, 6), (-0.001, 6), (-0.05, 1)])
def test_clock_error_counts(offset, covered):
    result = run(broadcasts=[{"at": 0.5}], clock={"nodes": {1: {"offset": offset}}}, period=1)
    assert result.broadcasts[0].covered == covered


def test_sources_that_start_together_compete():
    result = run(broadcasts=[{"at": 0.1}, {"at": 0.2, "source": 5}], period=1)
    assert all(1 < each.covered < 6 for each in result.broadcasts)


@pytest.mark.parametrize("params", [{"listen": 0.1}, {"period": 1, "listen": 2}])
def test_a_listen_that_fits_no_period_is_refused(params):
    with pytest.raises(emulator.InputError, match="period"):
        run(**params)
