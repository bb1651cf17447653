"""One dashboard in Chromium. The page is given the database's answers, and reaches no network."""

import json
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from playwright.sync_api import Browser, Page

from tests.support import ROOT
from tests.support.grafana import OpenDashboard

RIG = Path(__file__).parent
MODULES = RIG / "node_modules"
BUNDLE = ROOT / "build/dashboards/page"
_WEIGHTS = {"Regular": 400, "Medium": 500}
_FONT = "public/fonts/inter/Inter-{}.woff2"
"""Where Grafana's styles look for it."""
_FONTS = "".join(
    f"@font-face {{ font-family: Inter; font-weight: {weight}; src: url({_FONT.format(name)}) }}"
    for name, weight in _WEIGHTS.items()
)
_HTML = (
    f'<!doctype html><meta charset="utf-8"><link rel="stylesheet" href="main.css"><style>{_FONTS}</style>'
    '<main></main><script src="main.js"></script>'
)


@dataclass
class Drawn:
    page: Page
    errors: list[str] = field(default_factory=list)

    def faults(self) -> list[str]:
        """Errors of the page, and text that is cut off."""
        return [*self.errors, *self.page.evaluate((RIG / "page/faults.js").read_text(encoding="utf-8"))]

    def table(self, title: str) -> list[list[str]]:
        """The text of the rows that are in view, without the heading."""
        rows = self.page.locator(f'[data-panel^="{title}"] [role=row]:has([role=cell])').all()
        return [row.get_by_role("cell").all_inner_texts() for row in rows]


@cache
def _bundle() -> None:
    command = [MODULES / ".bin/esbuild", RIG / "page/main.jsx", f"--outdir={BUNDLE}", "--bundle"]
    options = [
        *("--jsx=automatic", "--log-level=error", "--define:global=window", "--external:monaco-editor"),
        *('--define:process.env.NODE_ENV="production"', "--banner:js=var process={env:{}};"),
        # Scenes imports files of the schema that the package does not export.
        f"--alias:@grafana/schema/dist={MODULES}/@grafana/schema/dist",
    ]
    subprocess.run([*command, *options], check=True)
    (BUNDLE / _FONT).parent.mkdir(parents=True, exist_ok=True)
    for name, weight in _WEIGHTS.items():
        font = MODULES / f"@fontsource/inter/files/inter-latin-{weight}-normal.woff2"
        shutil.copy(font, BUNDLE / _FONT.format(name))
    (BUNDLE / "index.html").write_text(_HTML, encoding="utf-8")


@contextmanager
def draw(browser: Browser, dashboard: OpenDashboard, width: int) -> Iterator[Drawn]:
    _bundle()
    queried = {
        panel["id"]: {
            "answers": [dashboard.series(target["query"], panel) for target in panel["targets"]],
            "span": list(dashboard.span_ms(panel)),
        }
        for panel in dashboard.panels
    }
    with browser.new_page(viewport={"width": width, "height": 768}, offline=True) as page:
        drawn = Drawn(page)
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: drawn.errors.append(error.stack or error.message))
        page.goto((BUNDLE / "index.html").as_uri())
        assert not drawn.errors, drawn.errors
        given = {"board": dashboard.board, "variables": dashboard.variables, "queried": queried}
        height = page.evaluate("(text) => draw(JSON.parse(text))", json.dumps(given))
        page.set_viewport_size({"width": width, "height": height + 60})
        # A chart is drawn only once its legend has been measured.
        for _ in range(8):
            page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done, 50)))")
        yield drawn
