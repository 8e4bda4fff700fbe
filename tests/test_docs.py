"""The manual is true: its code runs and prints what it says, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from click.testing import CliRunner

import phasewise as pw
from phasewise.cli.app import COMMANDS, app
from phasewise.files.schema import checked_root, own_root
from support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STEP = re.compile(
    r"(?:[Ss]ave\sthis\sas\s`(?P<file>[^`]+)`:\n\n)?^```(?P<language>\w*)\n(?P<text>.*?)^```"
    r"|^\| in \| change \| to \|\n(?P<edits>.*?)\n\n",
    re.DOTALL | re.MULTILINE,
)
RUNNABLE = [p for p in PAGES if re.search(r"^```(python|xml|sh\nphasewise)", p.read_text(), re.M)]


def run(line):
    arguments = shlex.split(line, comments=True)[1:]
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def squeezed(text):
    return "\n".join(" ".join(line.split()) for line in text.strip().splitlines())


def check_python(text, names, capsys):
    """A comment after a call of print is what it prints."""
    exec(text, names)
    printed, said = capsys.readouterr().out, re.findall(r"^ *print\(.*  # (.*)", text, re.M)
    assert bool(printed) == ("print(" in text)
    if len(said) == text.count("print("):
        assert printed.splitlines() == said


def check_console(text):
    """A line of dots stands for any lines."""
    for line, output in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", text, re.MULTILINE):
        pattern = ".*".join(map(re.escape, map(squeezed, re.split(r"(?m)^\.\.\.$", output))))
        assert re.fullmatch(pattern, found := squeezed(run(line).output), re.DOTALL), found


def check_xml(text):
    Path("example.xml").write_text(text)
    source, problems = pw.Source("example.xml"), []
    assert own_root(source)
    checked_root(source, problems)
    assert problems == []


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_a_page_works_as_written(page, tmp_path, monkeypatch, capsys):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("Agg")
    names = {}
    for step in STEP.finditer(page.read_text()):
        language, text = step["language"], step["text"]
        if step["edits"]:
            for file, old, new in re.findall(r"`(.*?)` \| `(.*?)` \| `(.*?)`", step["edits"]):
                Path(file).write_text(Path(file).read_text().replace(old, new))
        elif step["file"]:
            Path(step["file"]).write_text(text)
        elif language == "python":
            check_python(text, names, capsys)
        elif language == "console":
            check_console(text)
        elif language == "xml":
            check_xml(text)
        for line in re.findall(r"^phasewise .*", text, re.MULTILINE) if language == "sh" else ():
            done = run(line)
            assert (done.exit_code, bool(done.output)) == (0, True), done.output
    plt.close("all")


def test_the_references_are_complete():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "api.md").read_text()))
    assert set(pw.__all__) <= listed
    assert all(getattr(pw, name).__doc__ for name in pw.__all__)
    assert set(COMMANDS) <= set(re.findall(r"`([\w-]+)`", (ROOT / "docs/command.md").read_text()))
    assert all(f"(docs/{page.name})" in PAGES[0].read_text() for page in PAGES[1:])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
