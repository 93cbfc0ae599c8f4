"""Takes the manual's pictures from the running dashboard: `python -m benchmarks.pictures`."""

import io

from PIL import Image
from playwright.sync_api import Page

from .harness import ROOT, WINDOW, chromium, dashboard

IMAGES = ROOT / "docs" / "images"
ITERATIONS = 24


def picture(page: Page, iteration: int) -> Image.Image:
    page.wait_for_selector("#form input")
    page.wait_for_selector(f'#player[data-frames="101"][data-iteration="{iteration}"]')
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with chromium() as browser, dashboard() as server:
        page = browser.new_page(viewport=WINDOW)
        page.goto(f"{server.url}?t=0", wait_until="networkidle")
        frames = []
        for iteration in range(ITERATIONS + 1):
            frames.append(picture(page, iteration))
            page.keyboard.press("ArrowRight")
        palette = frames[8].quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=3)
        first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
        durations = [900, *[300] * (ITERATIONS - 1), 1800]
        first.save(IMAGES / "explore.gif", save_all=True, append_images=rest, duration=durations, loop=0)

        page = browser.new_page(viewport=WINDOW, color_scheme="dark")
        query = "algorithm=r3pso&problem=equal-maxima&population=10&particle=2&t=3"
        page.goto(f"{server.url}?{query}", wait_until="networkidle")
        picture(page, 3).save(IMAGES / "inspector.png", optimize=True)


if __name__ == "__main__":
    main()
