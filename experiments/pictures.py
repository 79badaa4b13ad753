"""Draw the pictures of the README and the manual into docs/images.

`python -m experiments.pictures` renews them. The report's screenshot needs Chromium on the PATH.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from PIL import Image, ImageOps

IMAGES = Path(__file__).parents[1] / "docs" / "images"
BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#666666"
LEGEND = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.1), "ncols": 3, "frameon": False}
CHROMIUM_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--hide-scrollbars",
    "--window-size=1000,2400",
)


def draw_network(axes: Axes) -> None:
    """One observation: a built site is down, and its customers go to the nearest working one."""
    working, down = np.array([[1.5, 2.0], [8.5, 2.4]]), np.array([[5.0, 6.0]])
    unbuilt = np.array([[1.4, 7.0], [5.2, 0.8]])
    customers = np.array(
        [[0.3, 3.6], [0.4, 0.6], [3.2, 1.0], [3.3, 6.9], [6.9, 6.8], [9.6, 4.4], [7.3, 0.6]]
    )
    flows = {}
    for customer in customers:
        distance = np.linalg.norm(working - customer, axis=1)
        route = np.array([working[distance.argmin()], customer])
        (flows["Shipment"],) = axes.plot(*route.T, color=BLUE)
        if np.linalg.norm(down[0] - customer) < distance.min():
            route = np.array([down[0], customer])
            (flows["Usual route"],) = axes.plot(*route.T, color=GREY, linestyle=":")
    for label, line in flows.items():
        line.set_label(label)
    axes.plot(*customers.T, "o", color="black", markersize=5, label="Customer")
    axes.plot(*working.T, "s", color=BLUE, markersize=12, label="Built, working")
    axes.plot(*down.T, "X", color=ORANGE, markersize=14, label="Built, down")
    axes.plot(*unbuilt.T, "s", color=GREY, fillstyle="none", markersize=11, label="Not built")
    axes.set(title="The recourse in one observation", xticks=[], yticks=[])
    axes.set(xlim=(-0.5, 10.5), ylim=(-0.2, 8), aspect="equal")
    axes.legend(**LEGEND)


def draw_balls(axes: Axes, theta: float = 0.9) -> None:
    """Observed demands, their ∞-norm balls, and the corner of each that costs most."""
    observed = np.array([[1.2, 1.6], [2.6, 5.2], [4.6, 2.4], [6.4, 5.9], [8.4, 3.0]])
    for point in observed:
        ball = Rectangle(point - theta, 2 * theta, 2 * theta, facecolor="#dcecf6", edgecolor=BLUE)
        axes.add_patch(ball)
        axes.annotate("", point + theta, point, arrowprops={"arrowstyle": "->", "color": GREY})
    ball.set_label("Within θ of it")
    x, y = observed[-1]
    axes.annotate("", (x, y - 1.2), (x + theta, y - 1.2), arrowprops={"arrowstyle": "<->"})
    axes.text(x + theta / 2, y - 1.4, "θ", ha="center", va="top")
    (seen,) = axes.plot(*observed.T, "o", color="black", markersize=5, label="Observation")
    (worst,) = axes.plot(*(observed + theta).T, "D", color=ORANGE, label="Worst point")
    axes.set(title="The ball, under the ∞-norm", xticks=[], yticks=[])
    axes.set(xlabel="Demand of customer 1", ylabel="Demand of customer 2")
    axes.set(xlim=(-0.5, 10.5), ylim=(-0.2, 8), aspect="equal")
    axes.legend(handles=[seen, ball, worst], **LEGEND)


def model_picture() -> Image.Image:
    figure = Figure(figsize=(10, 4.6), dpi=130, layout="constrained")
    left, right = figure.subplots(1, 2)
    draw_network(left)
    draw_balls(right)
    with tempfile.TemporaryFile() as file:
        figure.savefig(file, format="png", bbox_inches="tight")
        return Image.open(file).convert("RGB")


def screenshot(html: str, folder: Path) -> Image.Image:
    """The page as Chromium shows it, without the blank space below its end."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        sys.exit("The report's screenshot needs chromium on the PATH.")
    page, picture = folder / "page.html", folder / "page.png"
    page.write_text(html, encoding="utf-8")
    command = [browser, *CHROMIUM_FLAGS, f"--user-data-dir={folder / 'profile'}"]
    if os.name == "posix" and os.geteuid() == 0:
        command.append("--no-sandbox")  # Chromium does not start its sandbox as root.
    subprocess.run([*command, f"--screenshot={picture}", page.as_uri()], check=True, timeout=120)
    image = Image.open(picture).convert("RGB")
    return image.crop((0, 0, image.width, ImageOps.invert(image).getbbox()[3] + 20))


def report_picture() -> Image.Image:
    """The first three sections of the report of `drtsp init`'s example, in two columns."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for arguments in (["init"], ["run", "study.yaml"]):
            command = [sys.executable, "-m", "drtsp", *arguments]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        html = (folder / "results" / "study" / "report.html").read_text(encoding="utf-8")
        head, networks, recommendation, site_map, *_ = re.split(r"(?=<h2[ >])", html)
        head = re.sub(r"<h1.*?</h1>", "", head)
        left = screenshot(head + networks, folder)
        right = screenshot(head + recommendation + site_map, folder)
    image = Image.new("RGB", (left.width + right.width, max(left.height, right.height)), "white")
    image.paste(left, (0, 0))
    image.paste(right, (left.width, 0))
    return image


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    for name, draw in (("model.png", model_picture), ("report.png", report_picture)):
        # A small palette keeps the files small.
        draw().quantize(64, Image.Quantize.FASTOCTREE).save(IMAGES / name, optimize=True)


if __name__ == "__main__":
    main()
