import json
import os
import re
import shutil
import subprocess

import matplotlib
import numpy as np
import pandas as pd
import pytest
from helpers import spiked_sample
from matplotlib.figure import Figure

import hdpa_theory as library
from hdpa_theory import SpikedModel
from hdpa_theory._cli.main import main

MODEL = SpikedModel([2], 0.75, 1)
HOSTILE = "<script>alert(1)</script>"


def test_figures_draw_on_the_given_axes_and_leave_the_style_alone():
    estimate = library.estimate_dimension(spiked_sample(100, 40, [9]), "hdpa")
    validation = library.validate(MODEL, sizes=[20, 40], replicates=4)
    before = dict(matplotlib.rcParams)
    for draw in (
        estimate.plot,
        lambda ax: library.plot_spectrum(estimate, ax),
        lambda ax: library.plot_h(estimate, ax=ax),
        lambda ax: library.plot_boundary(MODEL, ("noise_variance", 0, 3), ax),
        lambda ax: library.plot_limits(validation, "norm", ax),
        *(
            lambda ax, row=row: library.plot_convergence(validation, row.quantity, ax)
            for row in validation.rows
        ),
    ):
        ax = Figure().subplots()
        assert draw(ax) is ax
        assert all((ax.get_xlabel(), ax.get_ylabel(), ax.get_legend(), ax.lines))
    assert dict(matplotlib.rcParams) == before


def test_the_phase_diagram_agrees_with_the_regions():
    ax = library.plot_phase_diagram(
        MODEL, ("gamma_r", 0, 4), ("spike", 1.999, 2.001), Figure().subplots()
    )
    outcomes, rates = ax.collections[0].get_array()[250], np.linspace(0.004, 3.996, 500)
    changes = rates[np.flatnonzero(np.diff(outcomes))]
    np.testing.assert_allclose(changes, [r.upper for r in library.pa_regions([2], 0.75)], atol=0.01)
    assert list(dict.fromkeys(outcomes)) == [2, 1, 0, 3]


def test_a_summary_with_several_cells_needs_a_choice():
    with pytest.raises(ValueError, match="choose one n from"):
        library.plot_error_rates(library.paper_summary("section6"), distribution="normal")


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    data = pd.DataFrame(spiked_sample(400, 20, [9, 5])).add_prefix("v").assign(**{HOSTILE: 1.0})
    data.to_csv(folder / "data.csv", index=False)
    assert main(["report", str(folder / "data.csv"), "--out", str(folder / "page.html")]) == 0
    return folder / "page.html"


def test_the_page_opens_with_answers_and_needs_no_network(page):
    html = page.read_text(encoding="utf-8")
    opening = html[: html.index("<h2")]
    for answer in (
        "The data have 2 components",
        "statements are proved",
        "Any r from",
        "Yes, numerically",
    ):
        assert answer in opening
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', html)
    )
    assert "<script" not in html
    assert "&lt;script&gt;alert(1)" in html


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_fits_the_screen_in_chromium(page, width, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("Chromium is not installed")
    # A frame sets the width, as a headless window cannot be as narrow as a phone.
    (tmp_path / "probe.html").write_text(f"""
        <iframe src="{page.as_uri()}" width="{width}" onload="
            const page = this.contentDocument, root = page.documentElement;
            page.querySelectorAll('details').forEach(part => part.open = true);
            document.title = JSON.stringify([root.scrollWidth - root.clientWidth,
                page.images.length, [...page.images].filter(image => !image.naturalWidth).length]);
        "></iframe>""")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync allow-file-access-from-files dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        browser,
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={tmp_path}/user",
    ]
    dom = subprocess.run(
        [*command, (tmp_path / "probe.html").as_uri()], capture_output=True, text=True, timeout=180
    ).stdout
    overflow, images, broken = json.loads(re.search(r"<title>(.*)</title>", dom)[1])
    assert (overflow, broken) == (0, 0)
    assert images > 60
