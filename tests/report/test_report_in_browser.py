"""The report in Chromium, opened as a file."""

import base64
import json
import os
import shutil

import pytest
from lxml import etree
from report_missions import HOSTILE, SPELLED, hostile

import phasewise as pw

webdriver = pytest.importorskip("selenium.webdriver")

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
OUR_TAGS = (
    "html head meta title link style body header nav main section footer h1 h2 h3 p ol ul li a div "
    "span bdi strong table thead tbody tr th td details summary figure figcaption img"
)
OUR_ATTRIBUTES = (
    "lang charset http-equiv content name rel href class id aria-label scope width height alt src "
    "open"
)
OPEN_ALL = "document.querySelectorAll('details').forEach(part => part.open = true)"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("chromium and chromedriver are not on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = [*FLAGS.split(), f"--user-data-dir={tmp_path_factory.mktemp('profile')}"]
    for flag in flags + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


def large():
    """Uncertain, with tables that fold and a map of over a thousand cells."""
    rate = pw.Uncertain("lognormal", 1e-4, error_factor=3)
    parts = pw.Component("cell", pw.Exponential(rate)).copies(32)
    tree = pw.any_of(parts[i] & parts[i + 1] for i in range(0, 32, 2))
    return pw.Mission(pw.Phase(f"orbit {i}", 1 + i % 3, tree) for i in range(50))


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    pw.write_report(hostile(), folder / "hostile.html")
    pw.write_report(large(), folder / "large.html", draws=16)
    return folder


def visit(browser, path, width=1400):
    browser.get("about:blank")
    browser.get_log("browser")
    browser.get_log("performance")
    screen = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.get(path.as_uri())
    browser.execute_script(OPEN_ALL)


def each(browser, selector, expression):
    script = f"return [...document.querySelectorAll('{selector}')].map(e => {expression})"
    return browser.execute_script(script)


@pytest.mark.parametrize("name", ["hostile", "large"])
def test_it_stands_alone(browser, pages, name):
    path = pages / f"{name}.html"
    visit(browser, path)
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = {
        event["params"]["request"]["url"]
        for event in events
        if event["method"] == "Network.requestWillBeSent"
    }
    assert {url for url in asked if not url.startswith("data:")} == {path.as_uri()}
    assert set(each(browser, "*", "e.localName")) <= set(OUR_TAGS.split())
    attributes = {name for names in each(browser, "*", "e.getAttributeNames()") for name in names}
    assert attributes <= set(OUR_ATTRIBUTES.split())
    assert each(browser, "nav a", "e.hash.slice(1)") == each(browser, "section", "e.id")
    # The policy lets our style sheet through, and no script.
    assert each(browser, "body", "getComputedStyle(e).fontSize") == ["15px"]
    browser.execute_script(
        "const s = document.createElement('script'); s.text = 'window.ran = true';"
        "document.body.append(s)"
    )
    assert browser.execute_script("return window.ran") is None


@pytest.mark.parametrize(("name", "least"), [("hostile", 5), ("large", 8)])
def test_its_figures_are_drawn(browser, pages, name, least):
    visit(browser, pages / f"{name}.html")
    inked = each(
        browser,
        "img",
        """{
            const pen = new OffscreenCanvas(200, 200).getContext('2d');
            pen.drawImage(e, 0, 0, 200, 200);
            const bytes = pen.getImageData(0, 0, 200, 200).data;
            return bytes.filter((red, i) => i % 4 == 0 && red < 230 && bytes[i + 3]).length;
        }""",
    )
    assert len(inked) >= least
    assert min(inked) > 200


@pytest.mark.parametrize("name", ["hostile", "large"])
def test_it_never_scrolls_sideways(browser, pages, name):
    for width in (1400, 800, 360):
        visit(browser, pages / f"{name}.html", width)
        assert each(browser, "html", "e.scrollWidth - e.clientWidth") == [0]
        assert min(each(browser, "nav", "e.getBoundingClientRect().left")) >= 0


def test_names_stay_text(browser, pages):
    visit(browser, pages / "hostile.html")
    spelled = {SPELLED.get(name, name) for name in HOSTILE}
    assert browser.title == f"{HOSTILE[1]}: reliability report"
    for section in ("phases", "curve", "importance", "trees", "components"):
        assert spelled <= set(each(browser, f"#{section} td", "e.textContent"))
    for source in each(browser, "#importance img", "e.src"):
        svg = etree.fromstring(base64.b64decode(source.partition(",")[2]))
        labels = {label.text for label in svg.iter("{*}text")}
        assert {HOSTILE[0], HOSTILE[2], HOSTILE[3], HOSTILE[6]} <= labels
        assert not svg.xpath("//*[local-name() = 'script' or local-name() = 'b']")


def test_a_name_from_right_to_left_does_not_turn_figures_round(browser, pages):
    visit(browser, pages / "hostile.html")
    lefts = browser.execute_script("""
        const cell = [...document.querySelectorAll('#phases td')].find(
            e => e.textContent.endsWith(' 1: 2; the others: 1'));
        return [1, 4, 7].map(at => {
            const range = new Range();
            range.setStart(cell.lastChild, at), range.setEnd(cell.lastChild, at + 1);
            return range.getBoundingClientRect().left;
        })""")
    assert lefts[0] < lefts[1] < lefts[2]


def test_folded_parts_are_printed(browser, pages):
    visit(browser, pages / "large.html", 700)
    browser.refresh()
    assert not all(each(browser, "td", "e.checkVisibility()"))
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        assert all(each(browser, "td, img", "e.checkVisibility()"))
        assert each(browser, "html", "e.scrollWidth - e.clientWidth") == [0]
    finally:
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
