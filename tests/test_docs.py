import functools
import inspect
import re
import shlex
from pathlib import Path

import pytest

import make_reference
from reference import api, docstrings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PUBLIC_FUNCTIONS = {
    f"{module.__name__}.{name}": value
    for module in api.MODULES
    for name, value in api.public_names(module).items()
    if api.is_function(value)
}


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def without_code_blocks(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


@functools.cache
def anchors(page):
    headings = re.findall(r"^#+ (.*)", without_code_blocks(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", without_code_blocks(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_example_plugins_and_battery_work(cli, tmp_path):
    for name, code in zip(("jitted.py", "plain.py", "checks.py"), code_blocks("plugins.md", "python"), strict=True):
        (tmp_path / name).write_text(code)
    (tmp_path / "low-byte.yaml").write_text(code_blocks("batteries.md", "yaml")[0])
    assert re.search("Known answer +holds", cli("describe", "jitted.py:Xorshift").out)
    assert cli("run", "plain.py", "-b", "checks.py:TopBits:n=1e4,bits=8", "--seed", 1, "-j", 1).status == 0
    assert cli("run", "pcg64", "-b", "low-byte.yaml", "--seed", 1).status == 0


def test_the_commands_on_the_plugin_page_give_what_it_says(cli, tmp_path):
    generator, _, test = code_blocks("plugins.md", "python")
    (tmp_path / "my_rng.py").write_text(generator)
    (tmp_path / "checks.py").write_text(test)
    commands = [shlex.split(line)[1:] for block in code_blocks("plugins.md", "sh") for line in block.splitlines()]
    *passing, failing = [cli(*command).status for command in commands]
    assert passing == [0] * 6
    assert failing == 1


def test_the_generated_pages_are_up_to_date(capsys):
    assert make_reference.main(["--check"]) == 0, capsys.readouterr().err


def test_a_stale_page_is_named_with_the_command_that_remakes_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(make_reference, "ROOT", tmp_path)
    monkeypatch.setattr(make_reference, "PAGES", {"kept.md": lambda: "one", "edited.md": lambda: "two"})
    assert make_reference.main([]) == make_reference.main(["--check"]) == 0
    (tmp_path / "edited.md").write_text("by hand")
    assert make_reference.main(["--check"]) == 1
    assert capsys.readouterr().err == "edited.md is stale. Remake it with: python tools/make_reference.py\n"
    assert (tmp_path / "edited.md").read_text() == "by hand"


@pytest.mark.parametrize("name", PUBLIC_FUNCTIONS)
def test_a_public_function_documents_its_parameters_its_result_and_an_example(name):
    function = PUBLIC_FUNCTIONS[name]
    sections = docstrings.sections(function.__doc__)
    entries = docstrings.entries(sections.get("Parameters", ""))
    described = {each.strip(" *") for names, _, description in entries if description for each in names.split(",")}
    assert described == {parameter.name for parameter in api.arguments(function)}
    if inspect.signature(function).return_annotation is not None:
        assert sections.keys() & {"Returns", "Yields"}
    assert ">>> " in sections.get("Examples", "")


def test_a_docstring_becomes_markdown():
    docstring = """Multiply a * b,
    as `a * b` does.

    Parameters
    ----------
    a, b : int
        The factors.

        Either may be 0.

    Returns
    -------
    int

    Examples
    --------
    >>> 2 * 3
    6
    """
    assert docstrings.as_markdown(docstring).split("\n\n") == [
        r"Multiply a \* b, as `a * b` does.",
        "**Parameters**",
        "- `a, b` (int): The factors.",
        "  Either may be 0.",
        "**Returns**",
        "- `int`",
        "**Examples**",
        "```pycon\n>>> 2 * 3\n6\n```",
    ]
