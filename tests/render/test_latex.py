import re
import shutil
import subprocess

import pytest

from rngassay.api.report import report
from rngassay.render.bibliography import bibliography
from rngassay.render.document import Document, Methods, Paragraph
from rngassay.render.pages.run import run_page
from rngassay.render.writers import latex

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "bibtex", "pdftotext"))), reason="needs pdflatex, bibtex and pdftotext"
)


def compiled(folder, source):
    """The log and the text of the PDF."""
    (folder / "paper.tex").write_text(source, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    text = subprocess.run(["pdftotext", "-layout", "paper.pdf", "-"], cwd=folder, capture_output=True, check=True)
    return done.stdout, text.stdout.decode()


def test_a_document_compiles_within_its_margins_and_long_tables_break(tmp_path, randu, sound, open_ended):
    tables = "failures,first-failure,p-values,doublings,spectral,blocks,methods"
    log, text = compiled(tmp_path, report([randu, sound, *open_ended], "latex", tables=tables))
    assert "Overfull" not in log
    assert "continued" in text
    assert "536,936,458" in text
    assert "Randomness and random sampling numbers" in text


def test_users_text_is_printed_as_it_is(tmp_path, hostile):
    log, text = compiled(tmp_path, report(hostile, "latex"))
    assert "Missing character" not in (tmp_path / "paper.log").read_text(errors="replace")
    assert "Overfull" not in log
    for part in ("5%", "&", "#1", "<img", "*[x](y)*", "$\\input{z}", "[U+968F]"):
        assert part in text


def test_any_character_compiles(tmp_path):
    characters = [*range(0x400), *range(0x1E00, 0x2300), 0xDC80, 0x1F600]
    _, text = compiled(tmp_path, latex.write(Document("All", [Paragraph(" ".join(map(chr, characters)))])))
    assert "[U+1F600]" in text


def test_a_fragment_and_its_bibtex_fit_into_a_paper(tmp_path, randu):
    (tmp_path / "part.tex").write_text(report(randu, "latex", fragment=True))
    everything = Methods([list(bibliography().values())])
    (tmp_path / "works.bib").write_text(everything.bibtex)
    packages = re.match(r"% Needs (.*)", (tmp_path / "part.tex").read_text())[1]
    body = r"\input{part}\nocite{*}\bibliographystyle{plain}\bibliography{works}"
    paper = rf"\documentclass{{article}}{packages}\begin{{document}}{body}\end{{document}}"
    compiled(tmp_path, paper)
    assert "Warning" not in subprocess.run(["bibtex", "paper"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert "Knuth" in compiled(tmp_path, paper)[1]


def test_a_whole_page_compiles(tmp_path, hostile):
    _, text = compiled(tmp_path, latex.write(run_page(hostile)))
    assert "Row by row" in text
