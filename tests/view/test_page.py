"""The replay page in real Chromium. Every test also fails on a console error, a dialog or a request."""

import random

import attrs
import pytest

import emulator
from emulator.runs.stored import open_run
from emulator.view import report
from emulator.view.export import export


def states(page):
    pairs = page.eval_on_selector_all(
        "[data-state]", "all => all.map(e => [e.dataset.state, +e.lastChild.textContent])"
    )
    return {state: count for state, count in pairs if count}


def spot(page, node):
    x, y = page.evaluate("id => [map.x, map.y].map(axis => axis[data.ids.indexOf(id)])", node)
    return {"x": x, "y": y}


def pixel(page, canvas, position):
    read = """([canvas, {x, y}]) => {
        const pen = new OffscreenCanvas(1, 1).getContext('2d');
        pen.drawImage($(canvas), -Math.floor(x), -Math.floor(y));
        return [...pen.getImageData(0, 0, 1, 1).data.slice(0, 3)];
    }"""
    return "#" + bytes(page.evaluate(read, [canvas, position])).hex()


def colour(page, node):
    return pixel(page, "map", spot(page, node))


def search(page, text):
    page.keyboard.press("/")
    page.keyboard.insert_text(text)
    page.keyboard.press("Enter")


def test_step_scrub_click_and_play_the_worked_example(show, root):
    page = show(root / "scenarios/worked-example.yaml")
    assert states(page) == {"uncovered": 7, "covered": 4, "transmitting": 1}
    page.click("#next")
    assert states(page) == {"uncovered": 7, "scheduled": 4, "transmitted": 1}
    page.keyboard.press("ArrowRight")
    assert "Slot 2 (0.02 s) Node b transmitted, covering 3 nodes." in page.inner_text("#status")
    assert (page.inner_text("#place"), colour(page, "b"), colour(page, "j")) == (
        "level 3, threshold 3",
        "#d5500a",
        "#ffffff",
    )
    page.fill("#scrub", "3")
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#slot").startswith("Slot 5 ")  # nothing happens in slot 4
    assert page.inner_text("#share") == "10 of 12, 3 transmissions"

    page.click("#closer")
    page.click("#map", position=spot(page, "a"))
    assert page.inner_text("#name") == "Node a: transmitting"
    assert "That covered e and k." in page.inner_text("#story")
    page.click("#log li:first-child a")
    assert page.inner_text("#name") == "Node a: covered"
    page.keyboard.press("Escape")
    assert page.is_hidden("#node") and "Nobody was missed." in page.inner_text("#overview")

    page.select_option("#speed", "30")
    page.keyboard.press(" ")
    page.wait_for_selector("#slot:text-is('End')")
    assert (page.inner_text("#play"), states(page)) == ("Play", {"transmitted": 4, "retired": 8})
    page.click("#coverage", position={"x": 39, "y": 30})
    assert page.inner_text("#slot").startswith("Slot 0 ")


def test_ids_that_look_like_markup_stay_text(show):
    ids = [
        "</script><script>alert(1)</script>",
        "<img src=x onerror=alert(2)>",
        "<!--<script>",
        "{{script}}",
        "__proto__",
    ]
    page = show({"topology": {"links": [[ids[0], each] for each in ids[1:]]}, "broadcasts": [{}, {}]})
    for node in ids:
        search(page, node)
        assert page.inner_text("#name").startswith(f"Node {node}: ")
        assert ids[0] in page.inner_text("#story")
    assert page.locator("img").count() == 0 and page.locator("script").count() == 2
    search(page, "nobody")
    assert page.inner_text("#unknown") == "No such node"


def test_movement_faults_and_a_second_broadcast_on_a_narrow_screen(show):
    page = show(
        {
            "topology": {"positions": {"a": [0, 5], "b": [6, 5], "c": [12, 5], "x" * 200: [80, 9]}},
            "radio": {"range": 10},
            "mobility": {"model": "gauss-markov", "speed": 1},
            "protocol": "flooding",
            "broadcasts": [{}, {"at": 0.5}],
            "faults": [
                {"at": 0.01, "crash": "c"},
                {"at": 0.3, "restart": "c"},
                {"at": 0.4, "cut": ["a", "b"]},
            ],
        }
    )
    page.set_viewport_size({"width": 340, "height": 640})
    assert page.is_hidden("#sequence")
    page.keyboard.press("End")
    assert states(page) == {"transmitted": 2, "down": 1, "missed": 1}
    assert "covered" not in page.inner_text("#legend") and page.inner_text("#share").startswith("2 of 4")
    before = page.evaluate("map.points")
    page.select_option("#broadcast", index=1)
    assert states(page) == {"transmitting": 1, "uncovered": 3}
    assert page.evaluate("map.points") != before and page.evaluate("map.moment.cuts") == [[0, 1], [1, 0]]
    page.locator("#broadcast").blur()
    search(page, "X" * 200)
    assert "no path" in page.inner_text("#story")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


def test_a_report_keeps_text_as_text_and_fits_a_phone_in_the_dark(visit, tmp_path):
    odd, picture = (
        "<img src=x onerror=alert(1)>",
        b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 4"/>',
    )
    rows = [[odd, report.strong("99.5% ± 0.1"), "x" * 99], ["b", "12 ms", 3]]
    parts = report.table([odd, "figure", "word"], rows), report.figure(picture, f'">{odd}'), report.code(odd)
    content = report.report(odd, report.section(odd, report.bullets([odd]), *parts), command="plan")
    (tmp_path / "report.html").write_bytes(content)
    page = visit(tmp_path / "report.html")
    page.set_viewport_size({"width": 340, "height": 640})
    page.emulate_media(color_scheme="dark")
    assert page.title() == odd and page.inner_text("main").count(odd) == 7
    assert page.eval_on_selector_all("img", "all => all.map(each => each.naturalWidth > 0)") == [True]
    assert page.locator("td.number").all_inner_texts() == ["99.5% ± 0.1", "12 ms"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(14, 19, 25)"


def test_many_broadcasts_open_on_the_whole_run_with_the_worst_first(show):
    scenario = {
        "topology": {"links": [["a", "b"], ["b", "c"], ["c", "d"]], "roles": {"b": "router"}},
        "protocol": "flooding",
        "broadcasts": [{"at": n} for n in range(24)],
        "faults": [
            {"at": 4.5, "crash": "d"},
            {"at": 6.5, "crash": "c"},
            {"at": 7.5, "restart": "c"},
            {"at": 7.5, "restart": "d"},
        ],
    }
    page = show(scenario)
    assert page.is_hidden("#controls") and "router\n1" in page.inner_text("#symbols")
    assert "Broadcasts\n24\nMean coverage\n95.8%\nReached every node\n87.5%" in page.inner_text("#figures")
    assert "100.0% (4): a crash." in page.inner_text("#causes")
    assert page.locator("#choices button").all_inner_texts()[:4] == ["7", "5", "6", "0"]
    page.click("#map", position=spot(page, "d"))
    assert "Broadcasts received\n87.5%" in page.inner_text("#load")
    page.click("#choices tr")
    page.keyboard.press("Home")
    assert states(page) == {"transmitting": 1, "covered": 1, "down": 2}  # from faults before it began
    assert "never got the message" in page.inner_text("#story")
    page.click("#whole")
    assert page.is_visible("#figures")

    page = show(scenario, broadcast=20)
    assert page.inner_text("#slot").startswith("Slot 2,000 ")


def test_the_search_takes_a_name_or_a_unique_part_and_an_exact_id_wins(visit, tmp_path):
    ids = ["!ab12", "!ab123", "!cd34", "tower"]
    emulator.run(emulator.load({"topology": {"links": [ids[:2], ids[1:3], ids[2:]]}}), out=tmp_path / "run")
    run = open_run(tmp_path / "run")
    network = attrs.evolve(run.scenario.network, names={"!ab12": "Old Mill", "!cd34": "tower"})
    page = visit(export(attrs.evolve(run, scenario=attrs.evolve(run.scenario, network=network))).path)
    for typed, name in (
        ("!ab12", "Old Mill"),
        ("B123", "!ab123"),
        ("mill", "Old Mill"),
        ("tower", "tower"),
        ("cd", "tower (!cd34)"),
    ):
        search(page, typed)
        assert page.inner_text("#name").startswith(f"Node {name}: ")
    search(page, "ab1")
    assert page.inner_text("#unknown") == "2 nodes match: Old Mill (!ab12) and !ab123"


LABELS = """() => {
    const pen = map.canvas.getContext('2d'), boxes = map.labels.map(({ x, y, text }) => {
        const half = pen.measureText(text).width / 2;
        return [x - half, y - 6, x + half, y + 6];
    });
    const r = map.radius, nodes = map.x.map((x, n) => [x - r, map.y[n] - r, x + r, map.y[n] + r]);
    const meet = (a, b) => a !== b && a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
    const outside = ([left, , right]) => left < 0 || right > map.canvas.clientWidth;
    const bad = boxes.filter((a) => outside(a) || [...boxes, ...nodes].some((b) => meet(a, b)));
    return { named: map.labels.map(({ node }) => node), bad };
}"""


def test_a_clustered_mesh_with_long_names_is_legible_wide_and_narrow_light_and_dark(show):
    chance = random.Random(2)
    positions = {
        f"Community garden rooftop repeater {n}": [
            chance.gauss(n % 3 * 900, 70),
            chance.gauss(n % 2 * 600, 70),
        ]
        for n in range(48)
    }
    page = show({"topology": {"positions": positions}, "radio": {"range": 1000}})
    for width, height in (390, 760), (1366, 768):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function("() => map.canvas.width === map.canvas.clientWidth")
        labels = page.evaluate(LABELS)
        assert labels["bad"] == [] and 2 < len(labels["named"]) < 48
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("map.canvas.clientHeight") > 380

    search(page, "repeater 47")
    hidden = "[$('node'), $('story')].map((e) => e.scrollHeight - e.clientHeight)"
    assert (
        page.evaluate(hidden) == [0, 0] and page.evaluate("$('story').getBoundingClientRect().bottom") < 768
    )
    for _ in range(5):
        page.keyboard.press("+")
    zoomed = page.evaluate(LABELS)
    assert zoomed["bad"] == [] and set(zoomed["named"]) - {47, *labels["named"]}

    page.keyboard.press("0")
    page.emulate_media(color_scheme="dark")
    page.wait_for_function("() => colour('hot') === '#ff8a3d'")
    assert colour(page, next(iter(positions))) == "#ff8a3d"


@pytest.mark.parametrize(
    ("model", "airtime"), [("slotted", None), ("802.15.4", 0.002176), ("lora", 0.641024)]
)
def test_the_timeline_has_each_frame_and_marks_those_that_collided(show, model, airtime):
    radio = {"model": model, "range": 25} | ({"collisions": True} if model == "slotted" else {})
    page = show(
        {
            "seed": 1,
            "topology": {"positions": {"west": [0], "middle": [20], "east": [40]}},
            "radio": radio,
            "protocol": "flooding",
            "broadcasts": [{"source": "west", "size": 40}, {"source": "east", "size": 40}],
        }
    )
    assert page.evaluate("air.nodes") == [0, 2]
    assert page.inner_text("#airnote").startswith("1 transmission · 1 (×) collided")
    left, width = page.evaluate("air.bar(broadcast.sent[0])")
    bar = {"x": left + width / 3, "y": 38}
    assert pixel(page, "air", bar) == "#c8102e"
    page.click("#air", position=bar)
    assert page.inner_text("#airnote").endswith("It collided at middle, with frames from east.")
    assert page.inner_text("#name") == "Node west: transmitting"
    assert page.inner_text("#happening").endswith("covering 0 nodes. There was a collision at 1 node.")
    if airtime:
        assert page.evaluate("now - broadcast.sent[0].start") == pytest.approx(airtime)
        assert "slot" not in page.inner_text("main").lower()
        page.select_option("#speed", "x10")
        page.click("#play")
        page.wait_for_selector("#slot:text-is('End')")
        assert states(page) == {"transmitted": 1, "missed": 2}
        page.click("#whole")
        assert "Mean energy" in page.inner_text("#figures") and "Energy" in page.inner_text("#load")


def test_a_node_whose_frame_never_left_is_not_shown_as_waiting(show):
    radio, burst = {"model": "lora"}, [{"source": "a"}] * 19  # more than its queue holds
    page = show(
        {"topology": {"links": [["a", "b"]]}, "radio": radio, "protocol": "flooding", "broadcasts": burst}, 18
    )
    page.keyboard.press("End")
    assert states(page) == {"unsent": 1, "missed": 1}


def test_a_folder_of_the_first_format_opens(visit, root, tmp_path):
    run = open_run(root / "tests/samples/run-1")
    page = visit(export(run, tmp_path / "old.html", rerun=False).path)
    page.keyboard.press("End")
    result = run.summary["broadcasts"][0]
    assert page.inner_text("#share") == f"{result['covered']} of 8, {result['transmissions']} transmissions"
    page.click("#whole")
    assert "Mean airtime" in page.inner_text("#figures") and page.inner_text("#measure") == "Transmissions"


def test_the_end_shows_a_crash_that_a_waiting_node_met_and_a_frame_that_one_cut_short(show):
    links, faults = {"links": [["a", "b"], ["b", "c"]]}, [{"at": 0.02, "crash": "b"}]
    page = show({"topology": links, "protocol": {"name": "counter", "window": 1000}, "faults": faults})
    page.keyboard.press("End")
    assert states(page) == {"transmitted": 1, "down": 1, "missed": 1}
    faults = [{"at": 0.3, "crash": "a"}]
    page = show({"topology": links, "radio": {"model": "lora"}, "protocol": "flooding", "faults": faults})
    assert page.evaluate("broadcast.sent.map((frame) => frame.end)") == [0.3]


def test_a_weak_link_is_fainter_and_a_pinch_zooms(show):
    page = show({"topology": {"links": [["a", "b"], ["b", "c"], ["c", "d", 0.1]]}, "protocol": "flooding"})
    ink = """(a) => {
        const [x, y] = [map.x, map.y].map((axis) => (axis[a] + axis[a + 1]) / 2 - 5);
        const pen = new OffscreenCanvas(10, 10).getContext('2d');
        pen.drawImage(map.canvas, -Math.floor(x), -Math.floor(y));
        return pen.getImageData(0, 0, 10, 10).data.reduce((sum, each, n) => sum + each * (n % 4 === 3), 0);
    }"""
    strong, weak = (page.evaluate(ink, node) for node in (1, 2))
    assert 0 < weak < 0.5 * strong
    touch = page.context.new_cdp_session(page)
    for kind, apart in ("touchStart", 20), ("touchMove", 40), ("touchMove", 80):
        fingers = [{"id": n, "x": 500 + side * apart, "y": 200} for n, side in enumerate((-1, 1))]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    page.wait_for_function("() => Math.abs(map.zoom - 4) < 0.01")
