from pathlib import Path

import pytest
from playwright.sync_api import expect

from epinb.publishing.project import Project

DECKS = [path.stem for path in Project.at(Path(__file__).parents[2]).chapters()]
LABEL_FAULTS = Path(__file__).with_name("label_faults.js").read_text("utf-8")

CROWDED = """() => {
    const spills = box => box.scrollHeight > box.clientHeight || box.scrollWidth > box.clientWidth;
    const size = box => parseFloat(getComputedStyle(box).fontSize);
    return slides
        .filter(slide => spills(slide) || size(slide) < 20
            || [...slide.querySelectorAll('pre, .ex-controls, [type=number]')]
                .some(box => spills(box) || size(box) < 15))
        .map(slide => slide.firstChild.textContent);
}"""
# One visit, since each call from Python waits for the browser.
SURVEY = """async () => {
    await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    const all = selector => [...document.querySelectorAll(selector)];
    const visible = box => box.checkVisibility({ visibilityProperty: true });
    const shown = () => slides.flatMap((slide, i) => visible(slide) ? i : []);
    const press = (key, code) =>
        document.body.dispatchEvent(new KeyboardEvent('keydown', { key, code, bubbles: true }));
    const { left, top, right, bottom } = element('stage').getBoundingClientRect();
    const found = {
        slides: slides.length,
        crowded: (CROWDED)(),
        offScreen: Math.max(-left, -top, right - innerWidth, bottom - innerHeight),
        labels: all('.explorer').flatMap(LABEL_FAULTS),
        formulas: all('mjx-container').length,
        wrongFormulas: all("[data-mjx-error], mjx-container [fill='red']").length,
        text: slides.map(slide => slide.textContent).join(''),
    };
    press('ArrowRight');
    found.shown = [shown()];
    element('next').click();
    found.shown.push(shown());
    found.notes = [visible(slides[2].querySelector('aside'))];
    press('n', 'KeyN');
    found.notes.push(visible(slides[2].querySelector('aside')));
    return found;
}""".replace("CROWDED", CROWDED).replace("LABEL_FAULTS", LABEL_FAULTS)


def open_deck(page, site_folder, name):
    page.goto((site_folder / "handouts" / "slides" / f"{name}.html").as_uri())
    page.wait_for_function("document.body.dataset.ready")


@pytest.mark.parametrize("name", DECKS)
def test_deck_fits_the_screen_renders_math_and_advances(warm_page, site_folder, name):
    open_deck(warm_page, site_folder, name)
    found = warm_page.evaluate(SURVEY)
    assert 20 <= found["slides"] <= 40
    assert found["crowded"] == []
    assert found["offScreen"] < 1
    assert found["labels"] == []
    assert found["formulas"] > 0
    assert found["wrongFormulas"] == 0
    assert [raw for raw in ("$", "\\(", "\\[", "[output]", "[code]") if raw in found["text"]] == []
    assert found["shown"] == [[1], [2]]
    assert found["notes"] == [False, True]


def test_keys_and_buttons_turn_slides_but_a_slider_keeps_the_arrows(page, site_folder):
    open_deck(page, site_folder, "3-quarantine")
    slides = page.locator("section")
    page.keyboard.press("ArrowRight")
    expect(slides.nth(1)).to_be_visible()
    page.get_by_label("Next slide").click()
    page.keyboard.press("n")
    expect(slides.nth(2).locator("aside")).to_be_visible()

    number = page.evaluate("slides.findIndex(slide => slide.querySelector('.explorer'))")
    page.evaluate("go", number)
    slider = page.get_by_role("slider").first
    slider.press("ArrowRight")
    expect(slider).to_have_value("21")
    assert page.evaluate("current") == number
    slider.press("PageDown")
    assert page.evaluate("current") == number + 1

    # The control: a long line of code, which the slide was not fitted to.
    page.locator("pre").first.evaluate("code => code.append('x'.repeat(120))")
    assert len(page.evaluate(CROWDED)) == 1
