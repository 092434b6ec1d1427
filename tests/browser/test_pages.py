import pytest
from playwright.sync_api import expect

from glmkit.publishing import cli, export, handouts
from tests.browser import driving


@pytest.fixture(scope="module")
def site(tmp_path_factory, specimen):
    folder = tmp_path_factory.mktemp("site")
    assert cli.main(["export", str(folder)]) == 0
    (folder / "specimen.html").write_text(export.page(specimen), encoding="utf-8")
    return folder


def visit(page, file):
    page.goto(file.as_uri())
    page.evaluate("MathJax.startup.promise")
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")


@pytest.mark.parametrize("name", handouts.chapters())
def test_an_exported_chapter_is_sound_with_no_network(page, site, name):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    visit(page, (site / name).with_suffix(".html"))
    assert driving.faults(page.locator("body")) == []
    assert [url for url in requested if driving.OUTSIDE.match(url)] == []
    assert page.locator("img:not([alt]), img[alt=''], img[alt^='<Figure']").count() == 0
    targets = page.locator("a[href]").evaluate_all(
        "links => links.map(a => a.getAttribute('href').split('#')[0])"
    )
    assert [target for target in targets if ":" not in target and not (site / target).exists()] == []
    for figure in page.locator(".glmkit-figure:has([data-frames])").all():
        driving.assert_moves(figure)


def test_planted_faults_are_found(page, site):
    visit(page, site / "specimen.html")
    kinds = sorted(fault.split(":")[0] for fault in driving.faults(page.locator("body")))
    assert kinds == 2 * ["error output"] + 3 * ["mathematics"] + ["overflow"]


def test_the_slider_works_and_a_hint_unfolds_typeset(page, site):
    page.goto((site / "specimen.html").as_uri())
    driving.assert_specimen_slider_works(page.locator(".glmkit-figure"))
    formula = page.locator("details mjx-container")
    expect(formula).to_be_attached()
    expect(formula).to_be_hidden()
    page.get_by_text("Hint").click()
    expect(formula).to_be_visible()
    assert formula.text_content() == "ai∗bi<ci∗d"


def test_without_scripts_a_slider_is_a_still_figure(browser, site):
    page = driving.new_page(browser, java_script_enabled=False)
    page.goto((site / "specimen.html").as_uri())
    assert driving.colour(page.locator(".glmkit-figure")) == (100, 0, 50)
    assert page.locator("input").count() == 0
    page.context.close()
