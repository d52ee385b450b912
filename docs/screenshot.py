"""Takes the picture of the editor, docs/images/editor.png. Run it as `python -m docs.screenshot`."""

import io
import sys

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.browser import find_browser
from tests.editor.serving import serving
from tests.support import ROOT


def main():
    browser = find_browser() or sys.exit("the screenshot needs chromium")
    with sync_playwright() as driver, serving(ROOT / "examples" / "flight-computer.yaml") as address:
        page = driver.chromium.launch(executable_path=browser).new_page(
            viewport={"width": 1280, "height": 850}, device_scale_factor=1.5
        )
        page.goto(address)
        page.wait_for_selector("body[aria-busy=false]")
        page.fill("#requirement", "0.05")
        page.click("#solve")
        page.wait_for_selector("#upper")
        page.get_by_label("components, row 1, degrade", exact=True).click()
        picture = Image.open(io.BytesIO(page.screenshot()))
    picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(
        ROOT / "docs" / "images" / "editor.png", optimize=True
    )


if __name__ == "__main__":
    main()
