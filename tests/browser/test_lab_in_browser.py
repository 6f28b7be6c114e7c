"""The lab in JupyterLab, used with the mouse, the keyboard and a finger."""

import re
from fractions import Fraction

import pytest
from playwright.sync_api import expect

import wattemp_widgets as ww

SETUP = "import wattemp_widgets as ww, ipywidgets, traitlets; shown = []"
# The drawn curves of a view, without the samples that the motion adds.
CURVES = "view => [...view.querySelectorAll('svg path.line')].map(path => path.getAttribute('d')).join()"
PLACES = "editor => [...editor.querySelectorAll('.ww-mass > g')].map(g => g.getAttribute('transform')).join()"
FRAMES = "async count => { while (count--) await new Promise(requestAnimationFrame) }"


@pytest.fixture(scope="module")
def notebook(jupyter):
    options = {"sidebar": True, "touch": True, "permissions": ["clipboard-read", "clipboard-write"]}
    with jupyter.open([SETUP, "display(*shown)"], **options) as notebook:
        yield notebook


@pytest.fixture
def show(notebook):
    """Run some code, and show the widgets that it names. The masses start still unless `moving`."""

    def show(code="lab = ww.ChainLab()", shown="lab,", moving=False):
        notebook.page.emulate_media(reduced_motion="no-preference" if moving else "reduce")
        notebook.run(f"{code}\nshown = {shown}")
        notebook.run_cell(1)
        expect(notebook.page.locator(".ww-scene svg .ww-hit").first).to_be_attached()
        notebook.page.locator(".jp-Cell").first.scroll_into_view_if_needed()
        return notebook.page

    yield show
    errors = notebook.errors()
    notebook.page_errors.clear()
    notebook.run("for widget in shown: widget.close()")
    expect(notebook.page.locator(".ww-editor")).to_have_count(0)
    assert errors == []


def part(within, name):
    return within.locator(f'[data-name="{name}"]')


def button(within, name):
    return within.locator(".ww-editor, .ww-tools").get_by_role("button", name=name, exact=True)


def type_in(within, name, text):
    field = within.locator(f'[data-field="{name}"]:visible')
    field.fill(text)
    field.press("Enter")


def expect_weight(within, chain):
    """The read-out must show the weight that rational arithmetic gives."""
    expected = f"{float(chain.exact_weights()[0]):.4f}"
    expect(within.locator('.ww-readout [data-quantity="C_L"]')).to_have_text(expected)


def drawn(view):
    expect(view.locator("svg path.line[d*='L']").first).to_be_attached()
    view.page.evaluate(FRAMES, 5)
    return view.evaluate(CURVES)


def wait_for_change(element, script, before):
    condition = f"([element, before]) => ({script})(element) !== before"
    element.page.wait_for_function(condition, arg=[element.element_handle(), before])


def settle(page):
    expect(page.locator('.ww-editor[data-busy="true"], .ww-tools[aria-busy="true"]')).to_have_count(0)


def test_a_drag_changes_the_number_and_the_plots_and_is_one_undo_step(notebook, show):
    page = show()
    expect(page.locator(".ww-readout")).to_contain_text("2/5")
    views = [page.locator(f".ww-{name}") for name in ("profile", "gaussian")]
    before = [drawn(view) for view in views]
    notebook.drag(part(page, "spring_1"), dy=-50, steps=40)
    expect_weight(page, ww.Chain([1, 2, 2, 0]))
    for view, curves in zip(views, before, strict=True):
        wait_for_change(view, CURVES, curves)
    notebook.drag(part(page, "mass_3"), dx=-50)
    expect_weight(page, ww.Chain([1, 2, 2, 0], masses=[1, 1, 0.5]))
    page.keyboard.press("Control+z")
    expect_weight(page, ww.Chain([1, 2, 2, 0]))
    button(page, "Undo").click()
    expect_weight(page, ww.Chain.wu_wang())
    expect(button(page, "Undo")).to_be_disabled()
    button(page, "Redo").click()
    expect(part(page, "spring_1")).to_have_attribute("aria-valuenow", "2")


def test_the_lab_fits_the_window_and_reflows(notebook, show):
    page = show()
    drawn(page.locator(".ww-gaussian"))
    room = page.locator(".jp-NotebookPanel-notebook").bounding_box()
    assert page.locator(".ww-lab").bounding_box()["height"] < room["height"] - 60  # and the cell's code
    try:
        page.evaluate("jupyterapp.shell.collapseLeft()")
        page.set_viewport_size({"width": 700, "height": 768})
        page.wait_for_function(
            """() => {
                const lab = document.querySelector('.ww-lab'), edge = lab.getBoundingClientRect().right;
                const parts = lab.querySelectorAll('button, input, .ww-area, .ww-hit, .ww-tile');
                return edge < 700 && [...parts].every(it => it.getBoundingClientRect().right <= edge + 1);
            }"""
        )
        button(page, "One mass more").click()
        notebook.wait_until("lab.chain.N == 4")
    finally:
        page.set_viewport_size({"width": 1366, "height": 768})
        page.evaluate("jupyterapp.shell.expandLeft()")


def test_building_with_buttons_and_typed_values(notebook, show):
    page = show("lab = ww.ChainLab(views=['readout'])")
    page.get_by_label("Preset chain").select_option("Three oscillators")
    expect_weight(page, ww.Chain.uniform(3))
    type_in(page, "spring_1", "1/3")
    type_in(page, "gamma_R", "0,5")
    settle(page)
    button(page, "Add a mass here").click()
    part(page, "spring_4").click()
    button(page, "Free this end").click()
    part(page, "mass_2").click()
    button(page, "Pin").click()
    part(page, "mass_4").dblclick()
    page.keyboard.type("3\n")
    built = ww.Chain([1, Fraction(1, 3), Fraction(1, 3), 1, 0], [1, 1, 1, 3], [0, 1, 0, 0], gamma_R=0.5)
    expect_weight(page, built)
    notebook.drag(part(page, "pinning_2"), dy=-50)
    notebook.drag(part(page, "T_L"), dy=-150)
    notebook.wait_until(f"lab.chain == ww.{built.replace(pinning=[0, 2, 0, 0], T_L=4)!r}")


def test_an_impossible_edit_shows_its_reason_and_the_last_good_chain(show):
    page = show("lab = ww.ChainLab(views=['readout'])")
    button(page, "Cut").click()
    expect_weight(page, ww.Chain([1, 0, 2, 0]))
    part(page, "spring_2").click()
    button(page, "Cut").click()
    expect(page.locator(".ww-notice")).to_contain_text("No bath reaches mass 2")
    expect(part(page, "spring_2")).to_have_attribute("aria-valuenow", "2")
    type_in(page, "T_L", "<img src=x>")
    expect(page.locator(".ww-notice")).to_contain_text("<img src=x>")
    expect(page.locator('[data-field="T_L"]')).to_have_value("2")


def test_the_keyboard_does_it_all_and_fires_no_shortcut(notebook, show):
    page = show("lab = ww.ChainLab(views=['readout'])")
    page.get_by_role("slider", name="Spring 1").focus()
    for key in "PageUp", "ArrowUp", "ArrowRight", "p", "5", "Enter", "Home", "c", "+", "End", "ArrowLeft":
        page.keyboard.press(key)
        settle(page)
    expect(page.get_by_role("slider", name="Mass 4", exact=True)).to_be_focused()
    page.keyboard.press("Delete")
    for key in "baddxmz":
        page.keyboard.press(key)
    page.get_by_role("slider", name="Right bath temperature").press("ArrowDown")
    notebook.wait_until("lab.chain == ww.Chain([0, 2.2, 2.2, 0], [1, 1, 5], [0, 0, 1], T_R=0.9)")
    for control in button(page, "Reset"), button(page, "One mass more"), page.get_by_label("Speed"):
        control.press("b")
    expect(page.locator(".jp-Cell")).to_have_count(2)
    expect(page.locator(".jp-CodeCell")).to_have_count(2)
    assert not re.search(
        r"- (button|slider|textbox|combobox)(?! \")", page.locator(".ww-lab").aria_snapshot()
    )


def test_escape_takes_a_drag_back(notebook, show):
    page = show("lab = ww.ChainLab(views=['readout'])")
    part(page, "spring_1").hover()
    page.mouse.down()
    page.mouse.move(600, 10)
    notebook.wait_until("lab.chain.springs[1] != 1")
    page.keyboard.press("Escape")
    page.mouse.up()
    expect_weight(page, ww.Chain.wu_wang())
    expect(button(page, "Undo")).to_be_disabled()


def test_a_finger_drags_a_spring(show):
    page = show("lab = ww.ChainLab(views=['readout'])")
    box, screen = part(page, "spring_2").bounding_box(), page.context.new_cdp_session(page)
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for kind, down in ("touchStart", 0), ("touchMove", 25), ("touchMove", 50):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y + down}]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect_weight(page, ww.Chain([1, 1, 1, 0]))


def test_the_far_end_of_200_masses_can_be_edited(notebook, show):
    page = show("lab = ww.ChainLab(views=['readout'])")
    type_in(page, "N", "200")
    overview = page.locator(".ww-overview")
    expect(overview).to_be_visible()
    notebook.drag(overview, dx=400)
    notebook.drag(part(page, "mass_200"), dy=-50, steps=2)
    notebook.wait_until("lab.chain.masses[199] == 2")
    notebook.run("lab.chain = ww.Chain.uniform(1000)")
    expect(page.locator('[data-field="N"]')).to_have_value("1000")
    assert page.locator(".ww-part").count() < 60


def test_a_busy_kernel_gets_only_the_last_value_of_a_drag_and_then_the_undo(notebook, show):
    page = show("lab = ww.ChainLab(views=['readout']); seen = []; lab.observe(seen.append, 'chain')")
    gate = notebook.folder / "gate"
    notebook.run(
        "import os, time\n"
        "def stall(change):\n"
        "    while not os.path.exists('gate'): time.sleep(0.01)\n"
        "lab.observe(stall, 'chain')"
    )
    try:
        notebook.drag(part(page, "spring_1"), dy=-100, steps=50)
        expect(part(page, "spring_1")).to_have_attribute("aria-valuenow", "4")
        expect(page.locator(".ww-notice")).to_contain_text("Waiting for Python")
        page.keyboard.press("Control+z")
    finally:
        gate.touch()
    notebook.wait_until("len(seen) > 2 and lab.chain == ww.Chain.wu_wang()")
    assert notebook.value("[change.new.springs[1] for change in seen[1:]]") == [4, 1]


def test_the_motion_plays_pauses_steps_and_stops_when_hidden(notebook, show):
    page = show("lab = ww.ChainLab(views=[])")
    editor = page.locator(".ww-editor")

    def is_still():
        before = editor.evaluate(PLACES)
        page.evaluate(FRAMES, 10)
        return editor.evaluate(PLACES) == before

    assert is_still()  # for a reader who prefers reduced motion
    for name in "One step", "Play":
        before = editor.evaluate(PLACES)
        button(page, name).click()
        wait_for_change(editor, PLACES, before)
    assert not is_still()
    notebook.run("lab.layout.display = 'none'")
    expect(editor).to_have_attribute("data-moving", "false")
    assert is_still()
    notebook.run("lab.layout.display = None")
    wait_for_change(editor, PLACES, editor.evaluate(PLACES))
    button(page, "Pause").click()
    assert is_still()


def test_samples_of_the_motion_have_the_predicted_temperatures(notebook, show):
    chain = ww.Chain([4, 0, 4], gamma_L=3, gamma_R=3, T_L=10)
    page = show(f"lab = ww.ChainLab(ww.{chain!r}, views=['gaussian'])", moving=True)
    page.get_by_label("Speed").select_option("8×")
    samples = "lab.views['gaussian']._samples"
    notebook.wait_until(f"{samples} is not None and len({samples}) > 500")
    temperatures = notebook.value(f"({samples}**2).mean(axis=0)[2:]")
    assert temperatures == pytest.approx([10, 1], rel=0.35)  # five standard errors


def test_every_tab_is_alive_when_first_shown_and_when_shown_again(notebook, show):
    page = show("lab = ww.ChainLab(views=['gaussian', 'thermodynamics', 'sweep', 'map'])")
    for count, name in enumerate(["thermodynamics", "sweep", "gaussian", "sweep"]):
        page.get_by_role("tab", name=name.title()).click()
        view = page.locator(f".ww-{name}")
        before = drawn(view)
        assert view.locator(".ww-area").first.bounding_box()["width"] > 100
        type_in(page, "spring_1", str(3 + 2 * count))
        wait_for_change(view, CURVES, before)


def test_the_map_the_covariance_and_the_modes_reach_the_other_parts(notebook, show):
    page = show()
    page.get_by_role("tab", name="Map").click()
    drawn(page.locator(".ww-map"))
    notebook.drag(page.locator(".ww-map .ww-area"), dx=200)
    expect(page.locator('[data-quantity="C_L"]')).to_have_text("0.6667")
    expect(part(page, "spring_2")).to_have_attribute("aria-valuetext", "cut")
    button(page, "Undo").click()
    expect_weight(page, ww.Chain.wu_wang())
    page.get_by_role("tab", name="Covariance").click()
    drawn(page.locator(".ww-covariance"))
    area = page.locator(".ww-covariance .ww-area")
    area.click(position={"x": 5, "y": area.bounding_box()["height"] - 5})
    notebook.wait_until("set(lab.views['gaussian'].pair) == {'x1', 'p3'}")
    notebook.run("lab.tab = 'spectrum'; lab.views['spectrum'].mode = 1")
    expect(page.get_by_role("tab", name="Spectrum")).to_have_attribute("aria-selected", "true")
    expect(page.locator(".ww-mode")).to_have_attribute("d", re.compile("(M.*){3}"))


def test_text_stands_out_after_a_theme_switch(notebook, show):
    page = show()
    drawn(page.locator(".ww-gaussian"))
    inks = """() => [...document.querySelectorAll(
        '.ww-lab :is(text, button, input[type=text], select, b, .ww-value, .ww-advice, .ww-x-label)')]
        .map(it => getComputedStyle(it)[it.tagName === 'text' ? 'fill' : 'color'].match(/[\\d.]+/g))
        .map(([r, g, b]) => 0.3 * r + 0.59 * g + 0.11 * b)"""
    try:
        notebook.set_theme("dark")
        assert min(page.evaluate(inks)) > 130
    finally:
        notebook.set_theme("light")
    assert max(page.evaluate(inks)) < 125


def test_an_error_in_a_callback_is_shown_and_the_lab_goes_on(notebook, show):
    page = show("lab = ww.ChainLab(views=['readout']); lab.observe(lambda it: 1 / (it.new.T_L - 3), 'chain')")
    type_in(page, "T_L", "3")
    expect(page.locator(".ww-notice")).to_contain_text("ZeroDivisionError")
    type_in(page, "T_L", "6")
    expect(page.locator('[data-quantity="T_e"]')).to_have_text("3")


def test_a_lab_that_starts_on_a_frozen_page_still_follows_the_kernel(notebook, show):
    notebook.page.evaluate(
        """() => {
            const usual = AbortSignal.timeout;  // anywidget's 2 s for a script to load, all gone at once
            AbortSignal.timeout = (time) => usual.call(AbortSignal, time === 2000 ? 0 : time);
            window.thaw = () => { AbortSignal.timeout = usual };
        }"""
    )
    try:
        page = show("lab = ww.ChainLab(views=['readout', 'profile']); lab.chain = ww.Chain.uniform(4)")
    finally:
        notebook.page.evaluate("thaw()")
    assert any("Failed to initialize" in error for error in notebook.page_errors)
    expect(page.locator('[data-field="N"]')).to_have_value("4")
    notebook.run("lab.chain = ww.Chain.uniform(6)")
    expect(page.get_by_role("img", name="at mass 6.")).to_be_visible()
    button(page, "One mass more").click()
    expect(page.get_by_role("img", name="at mass 7.")).to_be_visible()


def test_one_frame_shows_an_edit_in_the_numbers_and_the_plots(notebook, show):
    page = show()
    drawn(page.locator(".ww-gaussian"))
    watch = """() => {
        const parts = ['[data-quantity="C_L"]', '.ww-gaussian .ww-caption', '.ww-mass title'];
        const read = () => parts.map(part => document.querySelector(part).textContent);
        const [before, mine] = [read(), (window.counts = new Set())];
        (function look() {
            mine.add(read().filter((text, at) => text !== before[at]).length);
            if (!mine.has(3)) requestAnimationFrame(look);
        })();
    }"""
    notebook.run("from wattemp_widgets.widgets import parcel; prompt, parcel._PROMPT = parcel._PROMPT, 60")
    try:
        type_in(page, "spring_1", "3")  # after which every view is known to be quick
        expect_weight(page, ww.Chain([1, 3, 2, 0]))
        settle(page)
        page.evaluate(watch)
        type_in(page, "spring_1", "0.7")
        page.wait_for_function("counts.has(3)")
    finally:
        notebook.run("parcel._PROMPT = prompt")
    assert page.evaluate("[...counts]") == [0, 3]


def test_two_labs_keep_apart_and_one_shown_twice_keeps_together(notebook, show):
    page = show("lab, other = (ww.ChainLab(views=['readout']) for _ in 'ab')", "lab, lab, other")
    first, again, other = (page.locator(".ww-lab").nth(index) for index in range(3))
    notebook.drag(part(other, "spring_2"), dy=50)
    notebook.drag(part(first, "spring_1"), dy=-50)
    expect_weight(again, ww.Chain([1, 2, 2, 0]))
    part(again, "spring_1").press("Control+z")
    expect_weight(first, ww.Chain.wu_wang())
    expect_weight(other, ww.Chain([1, 1, 1, 0]))


def test_linked_controls_come_to_rest(notebook, show):
    page = show(
        "lab, editor, seen = ww.ChainLab(views=['readout']), ww.ChainEditor(), []\n"
        "slider = ipywidgets.FloatSlider(2)\n"
        "traitlets.link((lab, 'chain'), (editor, 'chain'))\n"
        "both_ways = lambda chain: chain.T_L, lambda T: lab.chain.replace(T_L=T)\n"
        "traitlets.link((lab, 'chain'), (slider, 'value'), both_ways)\n"
        "lab.observe(seen.append, 'chain')",
        "lab, editor, slider",
    )
    type_in(page.locator(".ww-editor").nth(1), "T_L", "6")
    expect(page.locator(".widget-readout")).to_have_text("6.00")
    expect(page.locator('[data-quantity="T_e"]')).to_have_text("3")
    settle(page)
    assert notebook.value("len(seen)") == 1


def test_locked_parts_do_not_give(notebook, show):
    page = show("lab = ww.ChainLab(views=['readout'], locked=['springs', 'T_L'])")
    notebook.drag(part(page, "spring_1"), dy=-50)
    page.keyboard.press("ArrowUp")
    page.keyboard.press("c")
    notebook.drag(part(page, "T_L"), dy=-20)
    notebook.drag(part(page, "mass_1"), dy=-50)
    notebook.wait_until("lab.chain == ww.Chain.wu_wang(masses=[2, 1, 1])")
    expect(button(page, "Remove")).to_be_hidden()
    expect(page.locator('[data-field="T_L"]')).not_to_be_editable()


def test_files_go_out_and_come_back(notebook, show, tmp_path):
    page = show("lab = ww.ChainLab(ww.Chain([1, 1 / 3, 2]), views=['readout'])")

    def choose(item):
        button(page, "File").click()
        button(page, item).click()

    with page.expect_download() as download:
        choose("Download the chain (JSON)")
    download.value.save_as(file := tmp_path / download.value.suggested_filename)
    assert ww.Chain.load(file) == ww.Chain([1, 1 / 3, 2])
    ww.Chain.wu_wang().save(file)
    file.write_text(file.read_text().upper(), encoding="utf-16", newline="\r\n")
    (huge := tmp_path / "huge.json").write_bytes(b" " * 20_000_000)
    for path, words in (huge, "too large"), (file, "Opened chain.json"):
        with page.expect_file_chooser() as chooser:
            choose("Open a chain file…")
        chooser.value.set_files(path)
        expect(page.locator(".ww-notice")).to_contain_text(words)
    expect_weight(page, ww.Chain.wu_wang())
    choose("Copy as Python")
    expect(page.locator(".ww-menu")).to_contain_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()") == f"chain = ww.{ww.Chain.wu_wang()!r}"


def test_autosave_survives_a_kernel_restart(notebook, show):
    code = "lab = ww.ChainLab(views=['readout'], autosave='mine.json')"
    page = show(code)
    notebook.drag(part(page, "spring_1"), dy=-50)
    settle(page)
    notebook.restart_kernel()
    notebook.run_cell(0)
    notebook.page_errors.clear()  # JupyterLab's own, about the kernel that went away
    expect_weight(show(code), ww.Chain([1, 2, 2, 0]))
