"""explore.html, used as a newcomer would use it."""

import zlib

import pytest

from tcpspec.model import build
from tests.render.pictures import edges_of
from tests.render.sites import MARKUP, site_of
from tests.support.specs import ROOT, load_text, run_check, small

LAPTOP = {"width": 1366, "height": 700}


def visit(page, site, fragment=""):
    page.set_viewport_size(LAPTOP)
    page.goto("about:blank")
    page.goto((site / "explore.html").as_uri() + fragment)


def link(body, version=1):
    return f"#{version}-{zlib.crc32(body.encode()):08x}{body}"


def press(page, end, label):
    page.locator(f"#end-{end}").get_by_role("button", name=label, exact=True).click()


def states(page):
    return page.locator(".end h2 .state").all_inner_texts()


def in_flight(page):
    return page.locator(".packet .segment").all_text_contents()


def saved(page, folder):
    """The run as `check` reads it from the downloaded file."""
    page.click("#save")
    with page.expect_download() as download:
        page.click("dialog .main")
    download.value.save_as(file := folder / download.value.suggested_filename)
    spec = build.load(str(file))
    [name] = [name for name, each in spec.scenarios.items() if each.span.file == spec.files[0]]
    [result] = run_check(spec, [name]).results
    return result


def test_a_handshake_by_mouse(page, tcp):
    visit(page, tcp)
    press(page, "B", "OPEN passive")
    press(page, "A", "OPEN active")
    page.click(".deliver")
    assert states(page) == ["SYN-SENT", "SYN-RECEIVED"]
    assert page.text_content("#map .node.B text") == "SYN-RECEIVED"
    assert page.text_content("#map .edge.B title") == "LISTEN → SYN-RECEIVED"
    assert page.inner_text("#end-B .changed:has-text('RCV.NXT') td") == "101"
    assert page.locator("#end-A .changed").count() == 0
    assert any("goto SYN-RECEIVED" in x for x in page.locator("#rules .marked").all_inner_texts())
    assert page.get_attribute("#rules h3 .rfc >> nth=0", "href").endswith("793.html#section-3.9")
    page.click(".deliver")
    page.click(".deliver")
    assert states(page) == ["ESTABLISHED", "ESTABLISHED"]
    first = page.locator("#end-A table >> nth=0").locator("th").all_inner_texts()
    assert {"SND.UNA", "SND.NXT", "RCV.NXT"} <= set(first) and len(first) <= 6


def test_a_handshake_by_keyboard_and_back(page, tcp):
    visit(page, tcp)
    for _ in range(5):
        page.keyboard.press("Enter")
    assert states(page) == ["ESTABLISHED", "ESTABLISHED"]
    page.keyboard.press("ArrowLeft")
    assert states(page) == ["ESTABLISHED", "SYN-RECEIVED"]
    page.focus(".duplicate")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    assert len(in_flight(page)) == 3


def test_every_kind_of_move_survives_a_link_and_a_scenario(page, tcp, tmp_path):
    visit(page, tcp)
    press(page, "A", "Host…")
    page.fill("[name=new_iss]", "4294967295")
    page.keyboard.press("Enter")
    for _ in range(2):
        press(page, "B", "OPEN passive")
    press(page, "A", "OPEN active")
    page.click(".drop")
    press(page, "A", "fire RETRANSMISSION")
    for _ in range(3):
        page.click(".deliver")
    for length in ("3", "4"):
        press(page, "A", "SEND with arguments")
        page.fill("[name=length]", length)
        page.keyboard.press("Enter")
    page.click(".duplicate >> nth=0")
    page.click(".deliver >> nth=2")
    assert in_flight(page)[-1].startswith("<SEQ=301><ACK=0>")
    page.click(".deliver >> nth=0")
    assert in_flight(page)[-1].startswith("<SEQ=301><ACK=7>")
    press(page, "A", "Crash")
    press(page, "A", "Forge…")
    page.fill("[name=SEQ]", "seven")
    page.keyboard.press("Enter")
    assert "SEQ must be a whole number from 0 to 4294967295" in page.inner_text("dialog")
    page.fill("[name=SEQ]", "7")
    page.check("[name='has RST']")
    page.click("dialog .main")
    assert states(page) == ["CLOSED", "CLOSED"]
    assert "not promised here, as an end crashed" in page.inner_text("#verdicts")
    ladder = page.inner_text("#scroll")
    page.click("#share")
    address = page.input_value("dialog textarea")
    page.goto("about:blank")
    page.goto(address)
    assert page.inner_text("#scroll") == ladder
    result = saved(page, tmp_path)
    assert result.verdict.passed
    assert result.trace.steps[-1].signals == ("connection reset",)


def test_a_scenario_is_a_start_from_its_page_or_from_the_list(page, tcp):
    page.goto((tcp / "scenario-figure-9-recovery-from-an-old-duplicate-syn.html").as_uri())
    page.click("text=in the explorer")
    page.wait_for_load_state()
    assert states(page) == ["ESTABLISHED", "ESTABLISHED"]
    page.click("#ladder li:has-text('old duplicate')")
    assert states(page) == ["SYN-SENT", "SYN-RECEIVED"]
    page.select_option("#starts", label="Figure 13: normal close")
    page.click("#undo")
    assert states(page) == ["TIME-WAIT", "CLOSED"]


def test_a_broken_property_is_flagged_at_once_and_markup_stays_text(page, edition, tmp_path):
    visit(page, edition)
    assert page.locator(".broken").count() == 0
    press(page, "A", "SEND")
    assert "busy_has_timer is broken" in page.inner_text("#verdicts .broken")
    assert MARKUP in page.inner_text("#ladder") and MARKUP in page.inner_text("#rules")
    page.click("#undo")
    assert page.locator(".broken").count() == 0
    page.select_option("#starts", label="busy_has_timer")
    assert "busy_has_timer is broken" in page.inner_text("#ladder")
    page.click("#save")
    page.fill("dialog [name=name]", f'"{MARKUP}')
    assert f'scenario "\'{MARKUP}"' in page.input_value("dialog textarea")
    page.fill("dialog [name=name]", f"../{MARKUP}")
    assert f'scenario "../{MARKUP} 2"' in page.input_value("dialog textarea")
    assert page.locator("img").count() == 0


def test_a_convention_is_changed_and_an_excused_property_is_not_broken(page, tmp_path):
    more = "convention invariant fresh: tries == 0  pair invariant sane: A.expected =< B.next + 1"
    spec = small(tmp_path, more)
    site = site_of(tmp_path / "site", spec, edges_of(spec), run_check(spec, quick=True))
    visit(page, site, link("/A:SEND/A:RESEND-TIMEOUT/B:forge,SEQ=0/B:forge,SEQ=1"))
    assert "fresh is changed" in page.inner_text("#verdicts .differs")
    assert "this run breaks sane" in page.inner_text("#verdicts .calm")
    assert page.locator(".broken").count() == 0


def test_an_ordered_link_loses_what_is_overtaken_unless_the_user_insists(page, tmp_path):
    spec = build.load(str(ROOT / "examples/go_back_n.spec"))
    site = site_of(tmp_path, spec, edges_of(spec), run_check(spec, quick=True))
    round_ = "".join(f"/A:SEND/A:deliver,{n}/B:deliver,{n}" for n in range(1, 8))
    visit(page, site, link("/A:SEND/A:duplicate,0/A:deliver,0/B:deliver,0" + round_))
    assert "drop <NUM=0>" in page.inner_text("#next")
    assert "not promised" not in page.inner_text("#verdicts")
    page.click(".overtaken .deliver")
    assert "“ordered_link”. Of those, this run breaks in_order" in page.inner_text("#verdicts")


def test_a_damaged_link_gets_a_message(page, tcp):
    good = link("/A:OPEN,mode=active/A:drop,0")
    damaged = {
        good[:-4]: "damaged",
        good.replace("A:drop", "B:drop"): "damaged",
        f"#{MARKUP}%": "damaged",
        link("/A:crash", version=2): "later release",
        link("/A:deliver,0"): "at move 1, that segment is not in flight",
        link("/A:PERSIST-TIMEOUT"): "timer is not running",
        link("/A:OPEN"): "needs a value for mode",
        link("/A:OPEN,mode=constructor"): "must be one of active, passive",
        link("/A:set,__proto__=1"): "no input “__proto__”",
        link("/A:SEGMENT"): "no call or timeout",
        link("/A:forge,DATA=65536"): "from 0 to 65535",
        link("/<img src=x onerror=alert(1)>"): "“<img src=x onerror=alert(1)>” is no move",
        link("/A:crash" * 2001): "more than 2000 moves",
    }
    visit(page, tcp, "#nonsense")
    assert "damaged" in page.inner_text("#message")
    for fragment, words in damaged.items():
        page.goto((tcp / "explore.html").as_uri() + good.replace(":", "%3A"))
        page.wait_for_selector("#message", state="hidden")
        page.goto((tcp / "explore.html").as_uri() + fragment)
        page.wait_for_selector("#message")
        assert words in page.inner_text("#message")
        assert states(page) == ["SYN-SENT", "CLOSED"]


def test_a_link_of_the_first_format_still_plays(page, tcp):
    visit(page, tcp, (ROOT / "tests/saved/2/explorer_link.txt").read_text().strip())
    assert page.is_hidden("#message")
    assert states(page) == ["CLOSED", "CLOSED"]
    assert 'signals "connection reset"' in page.inner_text("#ladder")


@pytest.mark.parametrize("size", [(1024, 768), (1280, 600), (1920, 1080)])
def test_all_is_in_view_without_scrolling_the_page(page, tcp, size):
    visit(page, tcp)
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    page.select_option("#starts", label="Figure 14: simultaneous close")
    for _ in range(3):
        page.keyboard.press("ArrowLeft")
    for part in ("#next", "#save", "#end-A .timer", "#end-B td", ".deliver", "#map", "#rules h3"):
        box = page.locator(part).first.bounding_box()
        assert box["y"] >= 0 and box["y"] + box["height"] <= size[1], part
        assert box["x"] >= 0 and box["x"] + box["width"] <= size[0], part


def test_the_least_spec(page, tmp_path):
    spec = load_text(tmp_path, "states ONLY")
    visit(page, site_of(tmp_path / "site", spec, (), run_check(spec)))
    press(page, "B", "Crash")
    assert saved(page, tmp_path).verdict.passed
