"""Time the lab in JupyterLab and Chromium beside ``interactive`` + matplotlib + scipy.

    python benchmarks/browser_speed.py [N ...]

prints the table in docs/widgets.md. Run it on an otherwise idle machine.
"""

import argparse
import os
import platform
import statistics
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "tests"))
from jupyter_driver import JupyterLab, Notebook  # noqa: E402

WARM_UP = 3
DRAG_SECONDS = 4


@dataclass(frozen=True)
class Contender:
    code: str
    handle: str
    direction: tuple[int, int]
    panels: list[str]  # what must have changed for a repaint to count
    rest: int  # milliseconds without a change, after which a drag has settled


LAB = Contender(
    "import wattemp_widgets as ww\nlab = ww.ChainLab(ww.Chain.uniform({N}))\nlab",
    '.ww-editor [data-name="spring_1"]',
    (0, 1),
    [
        ".ww-readout .ww-numbers",
        '.ww-profile path.line[style*="stroke-width: 8"], .ww-profile path.line[style*="stroke-width: 3"]',
        ".ww-gaussian path.line",
        '.ww-gaussian path.line[style*="dasharray: 10"]',
        ".ww-gaussian .ww-caption",
    ],
    1000,
)
BASELINE = Contender(
    f"import runpy\nrunpy.run_path({str(HERE / 'browser_baseline.py')!r})['baseline']({{N}})",
    ".noUi-handle",
    (1, 0),
    [".widget-output img"],
    3000,
)


def megabytes(tab: Notebook) -> float:
    return psutil.Process(tab.value("__import__('os').getpid()")).memory_info().rss / 1e6


def drag(tab: Notebook, contender: Contender, moves: int) -> dict[str, float]:
    """Move the handle step by step, and then to and fro as fast as the page takes it."""
    page, mouse = tab.page, tab.page.mouse
    box = page.locator(contender.handle).bounding_box()
    assert box, "The handle is not in sight."

    def move(pixels: float, steps: int = 1) -> None:
        right, down = (pixels * part for part in contender.direction)
        mouse.move(box["x"] + box["width"] / 2 + right, box["y"] + box["height"] / 2 + down, steps=steps)

    def arm(event: str, rest: int) -> None:
        page.evaluate("words => probe.arm(...words)", [event, contender.panels, rest])

    move(0)
    mouse.down()
    latencies = []
    for step in range(WARM_UP + moves):
        arm("pointermove", 150)
        move((-1) ** step * (10 + step % 20))
        time.sleep(0.15)  # asking for the result would take processor time from what is being timed
        latencies.append(page.evaluate("probe.result")["first"])
    arm("pointerup", contender.rest)
    page.evaluate("probe.countFrames()")
    end, pixels = time.monotonic() + DRAG_SECONDS, 45
    while time.monotonic() < end:
        move(pixels := -pixels, steps=15)
    move(0)
    mouse.up()
    rate = page.evaluate("probe.frameRate()")
    settling = page.evaluate("probe.result")["last"]
    return {"latency": statistics.median(latencies[WARM_UP:]), "settling": settling, "dragged": rate}


def measure(jupyter: JupyterLab, contender: Contender, N: int, moves: int) -> dict[str, float]:
    with jupyter.open([contender.code.format(N=N)]) as tab:
        page = tab.page
        for selector in contender.handle, *contender.panels:
            page.locator(selector).first.wait_for(state="attached")
        page.evaluate((HERE / "browser_probe.js").read_text(encoding="utf-8") + ";null")
        results = drag(tab, contender, moves)
        if contender is LAB:
            page.evaluate("probe.countFrames()")
            time.sleep(8)
            results["playing"], results["memory"] = page.evaluate("probe.frameRate()"), megabytes(tab)
            for name in tab.value("list(lab.views)")[2:]:
                page.get_by_role("tab", name=name).click()
                page.locator(f".ww-{name}").wait_for()
            results["all tabs"] = megabytes(tab)
        assert tab.errors() == [], tab.errors()
        return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[3, 20, 100], metavar="N")
    parser.add_argument("--moves", type=int, default=15, help="timed moves in each turn")
    parser.add_argument("--turns", type=int, default=3, help="fresh notebooks for each contender")
    options = parser.parse_args()
    with JupyterLab() as jupyter:
        print(f"{os.cpu_count()} cores, {platform.machine()}, Chromium {jupyter.browser.version}")
        print(f"Load average at the start: {psutil.getloadavg()[0]:.1f}\n")
        print(
            "| N | Input to repaint | Baseline | Ratio | Settling: median, worst | Baseline "
            "| Frames a second: playing, dragged | Kernel: open, after every tab |"
        )
        print("|---" * 8 + "|", flush=True)
        for N in options.sizes:
            # In turns, so that a slow spell of the machine falls on both alike.
            turns = [measure(jupyter, each, N, options.moves) for each in [LAB, BASELINE] * options.turns]
            lab, usual = (
                {name: statistics.median(turn[name] for turn in own) for name in own[0]}
                for own in (turns[::2], turns[1::2])
            )
            lab["slowest"] = max(turn["settling"] for turn in turns[::2])
            print(
                f"| {N} | {lab['latency']:.0f} ms | {usual['latency']:.0f} ms "
                f"| {usual['latency'] / lab['latency']:.1f}× "
                f"| {lab['settling']:.0f} ms, {lab['slowest']:.0f} ms | {usual['settling']:.0f} ms "
                f"| {lab['playing']:.0f}, {lab['dragged']:.0f} "
                f"| {lab['memory']:.0f} MB, {lab['all tabs']:.0f} MB |",
                flush=True,
            )


if __name__ == "__main__":
    main()
