"""The replay page in real Chromium. Every test also fails on a console error, a dialog or a request."""

import pytest

import emulator
from emulator.runs.stored import open_run
from emulator.view import report
from emulator.view.export import export


@pytest.fixture
def show(visit, tmp_path):
    def show(scenario):
        emulator.run(emulator.load(scenario), log="decisions", out=tmp_path / "run")
        return visit(export(open_run(tmp_path / "run")).path)

    return show


def states(page):
    pairs = page.eval_on_selector_all(
        "[data-state]", "all => all.map(e => [e.dataset.state, +e.lastChild.textContent])"
    )
    return {state: count for state, count in pairs if count}


def spot(page, node):
    x, y = page.evaluate("id => [map.x, map.y].map(axis => axis[data.ids.indexOf(id)])", node)
    return {"x": x, "y": y}


def colour(page, node):
    read = """({x, y}) => {
        const pen = new OffscreenCanvas(1, 1).getContext('2d');
        pen.drawImage(map.canvas, -Math.floor(x), -Math.floor(y));
        return [...pen.getImageData(0, 0, 1, 1).data.slice(0, 3)];
    }"""
    return "#" + bytes(page.evaluate(read, spot(page, node))).hex()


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
    page.click("#log li:first-child button")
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
