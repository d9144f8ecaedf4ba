import csv
import io
import json
import re
import shutil
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

import rngassay
from rngassay.api.report import report
from rngassay.empirical.registry import find_test, names_of_tests
from rngassay.render.bibliography import bibliography
from rngassay.render.formats import FORMATS
from rngassay.render.pages import methods
from rngassay.render.pages.run import run_page
from rngassay.render.writers import markdown
from support.reports import HOSTILE, SMALL, with_tail


def records(results, table=()):
    return list(csv.DictReader(io.StringIO(report(results, "csv", tables=table))))


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize(
    ("format", "tiny", "near_one"),
    [
        ("markdown", "3.1 × 10⁻⁴¹²", "1 − 2 × 10⁻⁹"),
        ("html", ".1 × 10<sup>−412</sup>", " × 10<sup>−9</sup>"),
        ("latex", r"3\rlap{.1\,$\times$\,10$^{-412}$", r"1 $-$ 2\rlap{\,$\times$\,10$^{-9}$"),
        ("text", "3.1e-412 **", "1 - 2.0e-9 *"),
        ("csv", ",3.1e-412,", ",1 - 2.0e-9,"),
    ],
)
def test_tiny_p_values_keep_their_exponent(sound, format, tiny, near_one):
    assert tiny in report(with_tail(sound, 3.1, -412), format)
    assert near_one in report(with_tail(sound, 2, -9, near_one=True), format)


@pytest.mark.parametrize("format", ["markdown", "text"])
def test_decimal_points_align(randu, format):
    lines = [line for line in report(randu, format, tables="p-values").splitlines() if re.search(r" 0\.\d{4}\b", line)]
    assert len(lines) > 4
    assert len({line.rindex(".") for line in lines}) == 1


def test_every_caption_gives_the_seed_the_size_and_the_version(randu, open_ended):
    tables = "failures,first-failure,p-values,doublings,counts,blocks"
    captions = re.findall(r"^\*\*Table.*", report([randu, *open_ended], "markdown", tables=tables), re.MULTILINE)
    assert len(captions) > 10
    for caption in captions:
        assert re.search(rf"Seed 1; .*iB read.*; rngassay {rngassay.__version__}\.$", caption)


def test_csv_holds_every_statistic_exactly_and_every_row_without_one(randu):
    found = records(randu)
    statistics = [s for row in randu.results for s in row.statistics + row.other_statistics]
    fields = ("value", "p", "log_lower", "log_upper")
    assert [[float(line[f]) for f in fields] for line in found[:-1]] == [
        [getattr(s, f) for f in fields] for s in statistics
    ]
    assert [line["counted"] for line in found].count("True") == randu.summary.statistics
    assert (found[-1]["row"], found[-1]["row_status"]) == ("spectral", "fail")
    assert json.loads(found[-1]["details"]) == randu.row("spectral").details


def test_a_table_asked_for_by_name_is_whole(randu):
    counts = [line for line in records(randu, "counts") if line["row"] == "triples"]
    assert sum(int(line["observed"]) for line in counts) == 100_000
    assert [float(line["p"]) for line in records(randu, "blocks")] == randu.row("blocks").blocks[0].p
    assert "The 20 of 2,048 classes that deviate most" in report(randu, "markdown")
    assert "deviate most" not in report(randu, "markdown", tables="counts")


@pytest.mark.parametrize("name", [HOSTILE, "+1", "-1", "@SUM(A1)", "\t=1", " =1"])
def test_csv_starts_no_formula(hostile, name):
    hostile.source.name = name
    assert {line["source"] for line in records(hostile)} == {f"'{name}"}


def test_markdown_shows_users_text_as_text(hostile, sound):
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(report([hostile, sound], "markdown"))
    inline = [child for token in tokens for child in token.children or ()]
    assert {token.type for token in inline} == {"text", "strong_open", "strong_close"}
    assert "html_block" not in {token.type for token in tokens}
    assert HOSTILE in {token.content for token in inline}


@pytest.mark.parametrize("format", FORMATS)
def test_control_characters_never_reach_the_output(hostile, format):
    hostile.source.name = "a\x1b[2J\x00\udc80b"
    assert not re.search("[\x00\x1b\udc80]", report(hostile, format))


def test_the_text_summary_lists_what_lies_outside_the_usual_interval(sound, randu):
    assert "All 7 p-values lie inside [0.001, 0.999]. Chance alone puts 0.014 outside." in report(sound, "text")
    assert "digits" not in report(with_tail(sound, 1.1, -3), "text")
    assert "digits frequency chi2 0.0009" in lines_of(report(with_tail(sound, 9, -4), "text"))
    assert "digits frequency chi2 0.9991" in lines_of(report(with_tail(sound, 9, -4, near_one=True), "text"))
    assert "spectral spectral fail **" in lines_of(report(randu, "text"))


def test_failures_are_counted_by_generator_and_battery_and_averaged_over_seeds(sound, randu):
    suspect = with_tail(sound, 1, -6)
    assert lines_of(report([randu, suspect], "text", tables="failures"))[-2:] == ["randu 2", "splitmix64 0 (1)"]
    failing = with_tail(sound, 1, -60).model_copy(update={"seed": 2})
    assert lines_of(report([suspect, failing], "text", tables="failures"))[-1] == "splitmix64 0.5 (0.5)"


def test_a_run_with_rows_missing_never_reads_as_a_clean_zero(sound):
    broken = sound.model_copy(deep=True)
    broken.results[0].status, broken.results[0].statistics = "error", []
    part = rngassay.run("splitmix64", SMALL, only="digits", seed=1)
    for result in (broken, part):
        assert lines_of(report(result, "text", tables="failures"))[-1] == "splitmix64 0 †"


def test_each_of_the_usual_views_has_its_own_line():
    result = rngassay.run("splitmix64", {"rows": SMALL["rows"][:1]}, all_views=True, seed=1)
    assert [line["variant"] for line in records(result, "failures")] == [row.variant for row in result.results]


def test_first_failing_lengths(open_ended):
    assert lines_of(report(open_ended, "text", tables="first-failure"))[-2:] == [
        "lcg:a=1,c=1,m=2^32 growing 1 1 KiB 10 frequency",
        "splitmix64 growing 1 > 8 KiB > 13",
    ]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (["spectral", "-a", "65539", "-m", "2^31"], "536,936,458"),  # Knuth, table 3.3.4-1.
        (["multipliers", "-m", "101"], "multipliers"),
        (["calibrate", "frequency:n=200,radix=4", "--replications", "100", "--seed", "1"], "upper tail"),
    ],
)
def test_the_json_of_other_commands_is_rendered(cli, command, expected):
    cli(*command, "--json", "it.json")
    for format in ("html", "latex", "markdown", "text"):
        assert expected in cli("report", "it.json", "--format", format).out
    assert len(records("it.json")) > 2


def test_the_format_follows_the_name_of_the_output(cli, randu):
    randu.save("run.json")
    assert cli("report", "run.json", "-o", "out.tex", "--fragment").status == 0
    assert Path("out.tex").read_text(encoding="utf-8") == report(randu, "latex", fragment=True)
    assert cli("report", "run.json").out == report(randu, "text")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.json"], "cannot read missing.json"),
        (["list.json"], "not written by rngassay"),
        (["run.json", "--format", "latx"], "did you mean 'latex'"),
        (["run.json", "--table", "count"], "did you mean 'counts'"),
        (["run.json", "--table", "calibration"], "nothing for the table 'calibration'"),
        (["run.json", "--fragment"], "--format latex"),
        (["run.json", "-o", "run.json"], "already an input"),
    ],
)
def test_bad_input_gets_one_line(cli, randu, arguments, message):
    randu.save("run.json")
    Path("list.json").write_text("[1]")
    outcome = cli("report", *arguments)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert message in outcome.err
    assert Path("run.json").read_text() == randu.to_json()


def test_every_work_that_a_test_cites_is_in_the_bibliography():
    cited = {key for name in names_of_tests() for key in find_test(name).references}
    assert not (cited | set(methods.SOURCES_OF_BATTERIES.values())) - set(bibliography())


def test_the_methods_cite_the_tests_that_were_used(randu):
    text = " ".join(report(randu, "text", tables="methods").split())
    assert "frequency (Kendall and Babington Smith 1938" in text
    assert "either tail is under 10⁻¹⁰" in text
    keys = re.findall(r"@\w+\{(\w+),", report(randu, "bibtex"))
    assert sorted(keys) == sorted({key for row in randu.results for key in row.references})
    assert bibliography()["ugrinsparac1991"].short == "Ugrin-Šparac 1991"


@pytest.mark.filterwarnings("ignore:Glyph")
def test_figures_are_exported_in_greys(tmp_path, hostile, sound):
    del hostile.results[1]
    hostile.results[1].statistics = []
    report(hostile, "text", figures=tmp_path)
    report([hostile, sound], "text", figures=tmp_path)
    drawings = sorted(tmp_path.glob("*.svg"))
    assert {"pairs", "triples", "small-heat-map"} <= {path.stem for path in drawings}
    for path in drawings:
        assert path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        colours = set(re.findall(r"(?:fill|stroke): #(\w{6})", path.read_text(encoding="utf-8")))
        assert all(colour == colour[:2] * 3 for colour in colours)
    assert len(drawings) == 7  # With a merit chart, a Q-Q plot and two of counts.


@pytest.mark.parametrize("format", ["text", "html"])
def test_a_nist_run_has_its_final_table(format):
    result = rngassay.run("splitmix64", "nist_frequency", length="1KiB", seed=1)
    assert "P-VALUE    STATISTICAL TEST" in report(result, format)


@pytest.mark.parametrize("format", ["text", "html", "markdown", "latex"])
def test_an_exact_p_stands_beside_the_peers_and_is_said_to_decide(sound, format):
    result = with_tail(sound, 1, -6)
    result.results[0].other_statistics = [
        sound.results[0].statistics[0].model_copy(update={"name": "exact", "p": 0.4321, "corrects": "chi2"})
    ]
    text = report(result, format)
    assert "4321" in text
    assert "decides" in text


def test_a_result_that_contradicts_itself_is_bad_input(cli, randu):
    edited = randu.model_copy(deep=True)
    edited.results[0].statistics[0].counts.observed.pop()
    edited.save("edited.json")
    outcome = cli("report", "edited.json", "--format", "html")
    assert (outcome.status, "if it was edited" in outcome.err) == (2, True)


def test_a_report_does_not_replace_what_it_reads_in_a_folder(cli):
    shutil.copytree(Path(__file__).parents[1] / "formats/campaign", "kept")
    outcome = cli("report", "kept", "-o", "kept/campaign.json")
    assert (outcome.status, "already an input" in outcome.err) == (2, True)


def test_figures_replace_earlier_figures_and_nothing_else(cli):
    spectrum = Path(__file__).parents[1] / "formats/spectral.json"
    assert [cli("report", spectrum, "--figures", "figures").status for _ in range(2)] == [0, 0]
    own = next(Path("figures").glob("*.pdf"))
    own.write_text("mine")
    assert (cli("report", spectrum, "--figures", "figures").status, own.read_text()) == (2, "mine")


def test_a_writer_of_four_methods_draws_a_whole_page(randu):
    text = markdown.write(run_page(randu))
    assert text.startswith("# FAIL: randu on small\n\nFAIL: ")
    assert "## Row by row\n\n### digits (frequency): pass" in text
    assert f"\n    {randu.command}\n" in text
