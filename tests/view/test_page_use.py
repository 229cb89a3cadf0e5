"""What the replay page says at a moment, and how a reader gets about it, in real Chromium."""

import json

import pytest

import emulator
from emulator.explain.causes import CAUSES
from emulator.node import Data, Protocol
from emulator.text import percent
from emulator.view import report

pytestmark = pytest.mark.slow

CHAIN = {"topology": {"links": [["a", "b"], ["b", "c"], ["c", "17"]]}, "protocol": "flooding"}
THREE = {**CHAIN, "broadcasts": [{"at": 0}, {"at": 1}, {"at": 2, "source": "c"}]}
PHONE = {"width": 390, "height": 740}

# `west` and `east` cannot hear each other. The relays behind `west` put its row far from that of `east`.
HIDDEN = {
    "seed": 1,
    "topology": {
        "links": [
            ["west of the old water tower", "middle of the market square"],
            ["east of the grain silo", "middle of the market square"],
            ["west of the old water tower", 0],
            *([n, n + 1] for n in range(20)),
        ]
    },
    "radio": {"model": "lora"},
    "protocol": "flooding",
    "broadcasts": [{"source": "west of the old water tower"}, {"source": "east of the grain silo"}],
}


def on_screen(page, selector):
    """Whether the top of an element is within the window, with nothing over it."""
    return page.eval_on_selector(
        selector,
        """(element) => {
            const { left, top, height } = element.getBoundingClientRect();
            return element.contains(document.elementFromPoint(left + 4, top + Math.min(height / 2, 8)));
        }""",
    )


def pick(page, node):
    page.keyboard.press("/")
    page.keyboard.insert_text(node)
    page.keyboard.press("Enter")


class Twice(Protocol):
    """The source sends two frames in a row, as `thread` may. The others log a wait, and never send."""

    slotted = False

    def on_broadcast(self, message):
        for _ in range(2):
            self.node.send(Data(self.node.address, message))

    def on_message(self, frame):
        self.node.log("scheduled", frame.message, wait_seconds=0.1)


def test_of_two_frames_in_a_row_the_first_gets_the_nodes_that_it_covered(show):
    star = {"links": [["hub", n] for n in range(8)]}
    radio = {"model": "lora"}
    page = show({"topology": star, "radio": radio, "protocol": "thread", "broadcasts": [{"source": "hub"}]})
    first, second = page.evaluate("broadcast.sent.slice(0, 2)")
    assert first["node"] == second["node"] and first["end"] == second["start"]
    page.keyboard.press("]")
    assert page.inner_text("#happening").startswith("Node hub transmitted, covering 8 nodes.")


def test_nobody_is_waiting_at_the_end_even_if_the_protocol_did_not_log_that(show):
    page = show({**CHAIN, "radio": {"model": "lora"}, "protocol": {"name": Twice}})
    page.keyboard.press("End")
    pick(page, "b")
    assert page.inner_text("#name") == "Node b: covered"
    assert "No transmission followed that wait" in page.inner_text("#story")


def test_under_atss_the_story_of_a_node_that_sent_has_an_end(show):
    page = show({**CHAIN, "radio": {"model": "802.15.4"}, "protocol": "atss"})
    page.keyboard.press("End")
    pick(page, "a")
    assert page.inner_text("#name") == "Node a: transmitted"
    assert "it retired" in page.inner_text("#story p:last-child")
    assert "retired" in page.inner_text("#log li:last-child")


def test_each_time_in_a_log_of_frames_and_in_a_story_leads_to_that_moment(show):
    keys = {"radio": {"model": "802.15.4"}, "protocol": "tss", "broadcasts": [{"at": 300}]}
    page = show({**CHAIN, **keys}, log="frames")
    pick(page, "b")
    assert on_screen(page, "#log li")
    between_steps = page.evaluate("log.lines.findIndex(([time]) => !broadcast.stops.includes(time))")
    link = page.locator("#log li").nth(between_steps).locator("a")
    link.click()
    assert between_steps >= 0 and page.inner_text("#slot").startswith(f"{link.inner_text()} ")
    assert "now" in page.locator("#log li").nth(between_steps).get_attribute("class")

    page.locator("#story p", has_text="That covered").locator("a").first.click()
    assert page.inner_text("#name") == "Node b: transmitting"


def test_a_length_of_time_in_a_story_is_no_link(show):
    page = show({**CHAIN, "radio": {"model": "lora"}})
    pick(page, "a")
    assert "it transmitted for 1.092 s" in page.inner_text("#story")
    assert page.locator("#story a").all_inner_texts() == ["0 s", "0 s"]


def test_the_address_keeps_the_place_through_a_reload_and_back_and_forward(show):
    page = show(THREE)
    page.select_option("#broadcast", index=2)
    pick(page, "node 17")
    page.click("#story a >> nth=-1")
    page.wait_for_function("() => location.hash === '#broadcast=2&node=17&slot=201'")
    page.reload()

    def place():
        return page.evaluate("[broadcast.index, $('broadcast').selectedIndex, data.ids[selected], now]")

    assert place() == [2, 2, "17", 201]
    page.go_back()
    page.go_back()
    assert place() == [0, 0, None, 0]
    page.go_forward()
    assert place() == [2, 2, None, 200]
    page.goto("about:blank")
    page.go_back()
    assert place() == [2, 2, None, 200]

    page.evaluate("location.hash = 'broadcast=9&slot=900'")
    page.wait_for_selector("#unknown:has-text('--broadcast 9')")
    assert place() == [0, 0, None, 0]


def test_keys_step_from_within_the_menu_and_leave_the_search(show):
    page = show(THREE)
    page.focus("#broadcast")
    page.keyboard.press("ArrowRight")
    assert page.evaluate("[broadcast.index, now]") == [0, 1]
    page.keyboard.press("End")
    assert (page.evaluate("broadcast.index"), page.inner_text("#slot")) == (0, "End")
    page.keyboard.press("/")
    page.keyboard.insert_text("nobody")
    page.keyboard.press("Escape")
    page.keyboard.press("Home")
    assert page.input_value("#query") == "" and page.evaluate("now") == 0
    page.focus("#air")
    for key in "ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp":
        page.keyboard.press(key)
    assert page.inner_text("#airnote") == "Node b sent the message in slot 1."


def test_a_collision_is_told_in_full_with_the_other_frame_marked_and_in_view(show):
    page = show(HIDDEN)
    assert page.viewport_size["width"] == 1280
    assert page.evaluate("air.nodes.indexOf(data.ids.indexOf('east of the grain silo'))") > 15
    page.keyboard.press("c")
    assert page.inner_text("#airnote").endswith("market square, with frames from east of the grain silo.")
    overflow = "(note) => [note.scrollWidth - note.clientWidth, note.scrollHeight - note.clientHeight]"
    assert page.eval_on_selector("#airnote", overflow) == [0, 0]
    left, width = page.evaluate("air.bar(air.rivals[0])")
    second_row = {"offsetX": left + width / 2, "offsetY": 52}
    assert width >= 16 and page.evaluate("(at) => air.under(at).frame.index", second_row) == 1
    darkest = """([x, width]) => Math.min(...air.canvas.getContext('2d').getImageData(x, 46, width, 2).data
        .filter((_, n, all) => n % 4 === 0 && all[n + 3] > 200))"""
    assert page.evaluate(darkest, [left, width]) < 60  # its outline, which is ink; the bar is pale grey


def test_a_broadcast_opened_for_its_misses_shows_them(show):
    keys = {**CHAIN, "broadcasts": [{"at": n} for n in range(21)], "faults": [{"at": 19.5, "crash": "c"}]}
    page = show(keys)
    page.click("#choices tr")
    assert page.inner_text("#slot") == "End" and "missed\n1" in page.inner_text("#legend")
    page.select_option("#broadcast", index=1)  # it missed nobody
    assert page.inner_text("#slot").startswith("Slot 0 ")
    assert show(keys, broadcast=20).inner_text("#slot") == "End"


def test_nodes_that_got_a_message_after_its_deadline_are_shown_but_not_counted(show):
    page = show({**CHAIN, "radio": {"model": "lora"}, "broadcasts": [{"deadline": 1.5}]})
    page.keyboard.press("End")
    assert page.inner_text("#share").startswith("2 of 4") and "got it too late\n2" in page.inner_text(
        "#legend"
    )


def test_channel_use_is_given_for_the_run_and_colours_the_map(show, tmp_path):
    traffic = [{"interval": 40, "duration": 60}, {"interval": 40, "duration": 60, "measured": False}]
    page = show({**CHAIN, "radio": {"model": "lora"}, "traffic": traffic})
    use = json.loads((tmp_path / "run/summary.json").read_text())["channel_use"]
    assert f"Mean channel use\n{percent(use['mean'])}" in page.inner_text("#figures")
    assert "not measured" in page.inner_text("#figures")
    page.select_option("#measure", "Channel use")
    assert float(page.inner_text("#highest")[:-1]) == pytest.approx(100 * use["worst"]["share"], abs=0.05)
    pick(page, use["worst"]["node"])
    assert f"Channel use\n{page.inner_text('#highest')}" in page.inner_text("#load")


class Sleeper(Twice):
    def on_start(self):
        self.node.radio_off()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"protocol": {"name": Sleeper}}, "asleep"),
        ({"radio.fading": {"m": 0.5}}, "faded"),
    ],
)
def test_sleep_and_fading_show_as_causes(show, keys, cause):
    far_apart = {"topology": {"positions": {n: [24.9 * n] for n in range(6)}}, "protocol": "flooding"}
    page = show(emulator.load({**far_apart, "radio": {"model": "802.15.4", "range": 25}}, keys))
    assert CAUSES[cause] in page.inner_text("#overview")


def test_on_a_phone_what_a_tap_brings_up_is_on_the_screen(show):
    page = show(HIDDEN)
    page.set_viewport_size(PHONE)
    page.wait_for_function("() => map.canvas.width === map.canvas.clientWidth")
    lowest = page.evaluate("map.y.indexOf(Math.max(...map.y))")
    page.click("#map", position=page.evaluate("(n) => ({ x: map.x[n], y: map.y[n] })", lowest))
    assert on_screen(page, "#name") and on_screen(page, "#story p")
    spot = page.evaluate("(n) => map.y[n] + map.canvas.getBoundingClientRect().top", lowest)
    assert 0 < spot < page.locator("#node").bounding_box()["y"]
    page.click("#close")
    page.click("#collision")
    assert all(on_screen(page, each) for each in ("#airnote", "#air", "#story p"))
    page.click("#whole")
    page.click("#close")
    page.click("#choices tr")
    assert on_screen(page, "#map")


@pytest.mark.parametrize(
    ("protocol", "heading"),
    [("counter", "counter on"), ({"name": "counter", "window": 7}, "counter (window = 7) on")],
)
def test_the_heading_has_only_the_parameters_that_were_changed(show, protocol, heading):
    page = show({**CHAIN, "protocol": protocol})
    assert page.inner_text("h1").startswith(heading) and "window = " in page.inner_text("#notes")


def test_each_block_of_a_report_has_a_button_that_copies_it(visit, tmp_path):
    blocks = "protocol: {name: tss}\n", "roles:\n  '<b>': router\n"
    (tmp_path / "report.html").write_bytes(report.report("Plan", *map(report.code, blocks), command="plan"))
    page = visit(tmp_path / "report.html")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    for block, button in zip(blocks, page.locator("button").all(), strict=True):
        button.click()
        page.wait_for_function("(button) => button.textContent === 'Copied'", arg=button.element_handle())
        assert page.evaluate("navigator.clipboard.readText()") == block
