import pytest

from emulator.radio.phy.lora import Settings

FRAME, SYMBOL = 0.681984, 0.008192  # of LongFast, with a payload of 41


@pytest.fixture
def lora(air):
    return lambda *arguments, **keys: air("lora", *arguments, size=41, **keys)


@pytest.mark.parametrize(
    ("preset", "milliseconds"),
    {
        "ShortTurbo": (29.0, 50.8),
        "ShortFast": (58.0, 101.5),
        "ShortSlow": (105.7, 182.5),
        "MediumFast": (191.0, 324.1),
        "MediumSlow": (361.5, 607.2),
        "LongTurbo": (476.2, 836.6),
        "LongFast": (682.0, 1132.5),
        "LongModerate": (2166.8, 3870.7),
        "LongSlow": (4071.4, 7217.2),
    }.items(),
)
def test_time_on_air(preset, milliseconds):
    airtime = Settings(preset=preset).phy().airtime
    assert (airtime(56) / 1e6, airtime(116) / 1e6) == pytest.approx(milliseconds, abs=0.06)


def test_any_modulation():
    radio = Settings(spreading_factor=7, bandwidth=125e3, coding_rate=5, preamble=8).phy()
    assert (radio.airtime(20), radio.floor, round(radio.sensitivity, 1)) == (56_576_000, -7.5, -124.5)


@pytest.mark.parametrize(("other", "fate"), [(-15.9, "received"), (-15.8, "collision")])
@pytest.mark.parametrize("later", [0, 0.5])
def test_a_frame_must_beat_each_other_by_6_db(lora, fates, other, later, fate):
    result = lora({"r": 0, "a": 10, "b": other}, ("b", 0), ("a", later))
    assert dict(fates(result, "r")) == {"a": fate, "b": "collision"}


def test_a_frame_that_cannot_be_decoded_still_destroys(lora, fates):
    assert fates(lora({"r": 0, "a": 24, "b": -30}, ("a", 0), ("b", 0.3)), "r") == [("a", "collision")]


def test_frames_that_only_touch_both_arrive(lora, fates):
    result = lora({"r": 0, "a": 20, "b": -20}, ("a", 0), ("b", FRAME))
    assert fates(result, "r") == [("a", "received"), ("b", "received")]


def test_a_receiver_that_sends_at_any_time_loses_the_frame(lora, fates):
    result = lora({"a": 0, "b": 5}, ("a", 0), ("b", FRAME - 0.001))
    assert fates(result, "a") + fates(result, "b") == [("b", "sending"), ("a", "sending")]


@pytest.mark.parametrize(
    ("distance", "after", "waits"), [(5, 2.4, False), (5, 2.5, True), (31, 3, True), (32, 3, False)]
)
def test_sensing_takes_symbols_and_reaches_3_db_below_the_floor(lora, distance, after, waits):
    second = lora({"a": 0, "b": distance}, ("a", 0), ("b", after * SYMBOL), mac=True).broadcasts[1]
    began = second.start + second.transmitters[0].time
    assert FRAME <= began <= 2 * FRAME if waits else began == second.start


def test_a_queue_holds_16_frames(lora):
    assert lora({"a": 0, "b": 5}, *[("a", 0)] * 20, mac=True).unsent == {"queue": 4}


def test_a_frame_waits_for_the_duty_cycle_and_no_longer(lora):
    share = 2.5 * FRAME / 3600
    result = lora({"a": 0, "b": 5}, *[("a", 0)] * 4, mac=True, radio={"duty_cycle": share})
    starts = [each.transmitters[0].time for each in result.broadcasts]
    assert starts == pytest.approx([0, FRAME, 3600 - FRAME / 2, 3600 + FRAME / 2], abs=1e-6)


def test_frames_that_overlap_are_received_once(lora):
    result = lora({"r": 0, "a": 20, "b": -20}, ("a", 0), ("b", 0.5), radio={"draw": {"receive": 1}})
    assert result.receive_energy == pytest.approx(0.5 + FRAME)
