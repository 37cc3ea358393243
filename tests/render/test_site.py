"""Two sites in a real browser: that of tcp793, and that of a small edition full of markup."""

from html.parser import HTMLParser
from itertools import combinations

import pytest

from tcpspec.render.diagram.geometry import Box
from tcpspec.render.site import read_musts
from tests.render.sites import MARKUP
from tests.support.specs import bundled

PHONE = {"width": 360, "height": 740}


class Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.addresses = [], set()
        self.feed(path.read_text("utf-8") if path.suffix == ".html" else "")

    def handle_starttag(self, tag, attributes):
        self.ids += [value for key, value in attributes if key == "id"]
        self.addresses |= {value for key, value in attributes if key in ("href", "src")}


@pytest.mark.parametrize("site", ["tcp", "edition"])
def test_every_link_resolves_and_every_page_is_linked(request, site):
    pages = {path.name: Links(path) for path in request.getfixturevalue(site).iterdir()}
    linked = set()
    for name, links in pages.items():
        assert len(links.ids) == len(set(links.ids)), name
        for address in links.addresses:
            if not address.startswith(("https://www.rfc-editor.org/rfc/rfc", "data:")):
                file, _, anchor = address.partition("#")
                anchor = "" if file == "explore.html" else anchor  # That is a run.
                assert not anchor or anchor in pages[file or name].ids, (name, address)
                linked.add(file or name)
    assert linked == set(pages)


def test_a_click_on_a_state_or_an_edge_leads_to_its_rules(page, tcp):
    page.goto((tcp / "index.html").as_uri())
    page.click("svg a.node:has-text('CLOSE-WAIT')")
    assert page.inner_text("h1") == "CLOSE-WAIT"
    page.go_back()
    page.click("svg a.edge:has-text('ESTABLISHED → CLOSE-WAIT') text >> nth=0")
    page.wait_for_load_state()
    marked = page.locator("section:target .marked")
    assert any("goto CLOSE-WAIT" in line for line in marked.all_inner_texts())
    address = page.get_attribute("section:target a.rfc >> nth=0", "href")
    assert address == "https://www.rfc-editor.org/rfc/rfc793.html#section-3.9"
    marked.locator(".at").last.click()
    assert "goto CLOSE-WAIT" in page.inner_text(".line:target")


def test_as_the_browser_sets_it_no_text_touches_other_text_a_line_or_a_border(page, tcp):
    page.goto((tcp / "index.html").as_uri())
    found = page.evaluate("""() => {
        const box = (e) => {
            const b = e.getBBox(); return [b.x, b.y, b.x + b.width, b.y + b.height] };
        const along = (path) => Array.from({length: path.getTotalLength() / 3}, (_, i) => {
            const p = path.getPointAtLength(3 * i); return [p.x, p.y] });
        const groups = [...document.querySelectorAll("svg .edge, svg .node")];
        return {texts: groups.map((g) => [...g.querySelectorAll("text")].map(box)),
                dots: groups.flatMap((g) => along(g.querySelector("path")))};
    }""")
    labels = [Box.spanning(c for b in texts for c in Box(*b).corners) for texts in found["texts"]]
    assert len(labels) == 19 + 12
    assert min(a.gap(b) for a, b in combinations(labels, 2)) > 4
    dots = [Box.spanning([dot]) for dot in found["dots"]]
    assert min(label.gap(dot) for label in labels for dot in dots) > 3


@pytest.mark.parametrize("size", [{"width": 1200, "height": 900}, PHONE])
def test_stepping_shows_both_control_blocks(page, tcp, size):
    def values(field):
        return page.locator(f".blocks tr:has(th:text-is('{field}')) td").all_inner_texts()

    page.set_viewport_size(size)
    page.goto((tcp / "scenario-figure-7-three-way-handshake.html").as_uri())
    assert values("state") == ["CLOSED", "CLOSED"]
    for _ in range(3):
        page.click("text=Next")
    assert values("state") == ["SYN-SENT", "SYN-RECEIVED"]
    assert values("RCV.NXT") == ["\N{EN DASH}", "101"]
    assert "SYN-RECEIVED" in page.locator(".changed").all_inner_texts()
    assert "<SEQ=100><CTL=SYN>" in page.text_content(".row.now:visible")
    page.keyboard.press("ArrowLeft")
    assert values("state") == ["SYN-SENT", "LISTEN"]
    page.click("button:text-is('End')")
    assert values("SND.UNA") == ["102", "301"]
    page.click(".row:visible >> nth=0")
    assert values("state") == ["SYN-SENT", "CLOSED"]


def test_no_kind_of_page_is_wider_than_a_phone(page, tcp):
    page.set_viewport_size(PHONE)
    longest = sorted(tcp.glob("*.html"), key=lambda path: path.stat().st_size)
    for path in {path.name.split("-")[0]: path for path in longest}.values():
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], path.name


def test_markup_stays_text_on_every_page(page, edition):
    page.set_viewport_size(PHONE)
    showing = set()
    for path in edition.glob("*.html"):
        page.goto(path.as_uri())
        assert page.locator("img, script:not([src]):not([type])").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], path.name
        if MARKUP in page.text_content("main"):
            showing.add(path.stem.split("-")[0])
    kinds = {"index", "state", "event", "properties", "scenario", "amendments", "musts", "source"}
    assert showing >= kinds


def test_verdicts_bounds_and_counterexamples_come_from_the_check(page, edition):
    page.goto((edition / "properties.html").as_uri())
    assert page.inner_text("#property-few-tries .badge") == "proved"
    assert page.inner_text("#property-busy-has-timer .badge") == "violated"
    assert "busy_has_timer fails" in page.text_content("#property-busy-has-timer svg:visible")
    assert "two messages" in page.inner_text("#searches + table")
    page.click("#property-busy-has-timer >> text=Step through it")
    page.wait_for_load_state()
    page.click("text=Next")
    assert page.locator(".changed").all_inner_texts() == ["BUSY"]
    page.goto((edition / "musts.html").as_uri())
    badges = page.locator("#label-must-1 .badge").all_inner_texts()
    assert badges == ["violated", "proved", "no such property", "passes", "rule", "test"]
    page.goto((edition / "amendments.html").as_uri())
    assert "Amends the step send_idle" in page.inner_text("#amendment-forgetful")


def test_a_rule_is_shown_as_it_finally_stands(page, edition):
    page.goto((edition / "event-packet.html").as_uri())
    lines = page.locator("#step-take-ack .line")
    assert "inherited" not in page.inner_text("#step-take-ack")
    assert "test.spec" in lines.filter(has_text="settle").inner_text()
    lines.filter(has_text="goto IDLE").locator(".at").click()
    assert page.inner_text("h1") == "base.spec"
    assert "goto IDLE" in page.inner_text(".line:target")
    page.go_back()
    lines.locator("a:text-is('settle')").click()
    assert "tries <- 0" in page.inner_text(".card:target")
    page.goto((edition / "state-busy.html").as_uri())
    (marked,) = page.locator(".marked").all_inner_texts()
    assert "base.spec" in marked and "goto IDLE" in marked


def test_tcp9293_has_its_69_musts():
    labels = [must.label for must in read_musts(bundled("tcp9293"))]
    assert labels == [f"MUST-{number}" for number in range(1, 70)]
    assert read_musts(bundled("tcp793")) == []


def test_the_page_of_data_draws_the_header(tcp):
    assert ">Urgent Pointer<" in (tcp / "data.html").read_text("utf-8")
