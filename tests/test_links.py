"""Every link within the manual, and every page that a source file names, leads somewhere."""

import re
import subprocess
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text())


def anchors(page):
    """As GitHub makes them from headings: a repeated one gets -1, -2 and so on."""
    counts = Counter(
        re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        for heading in re.findall(r"(?m)^#+ (.*)$", prose(page))
    )
    return {f"{name}-{n}" if n else name for name, count in counts.items() for n in range(count)}


def links(page):
    """Those with no scheme. What looks like one in a span of code is none."""
    targets = re.findall(r"\]\(([^)\s]+)", re.sub(r"`[^`]*`", "", prose(page)))
    return [target for target in targets if not re.match(r"\w+:", target)]


def destination(link, page):
    path = link.partition("#")[0]
    return (page.parent / path).resolve() if path else page.resolve()


def resolves(link, page):
    file, anchor = destination(link, page), link.partition("#")[2]
    return file.exists() and (not anchor or (file.suffix == ".md" and anchor in anchors(file)))


def test_every_link_resolves():
    broken = [
        f"{page.relative_to(ROOT)}: {link}"
        for page in PAGES
        for link in links(page)
        if not resolves(link, page)
    ]

    assert broken == []


def test_the_readme_links_to_every_page():
    readme, *pages = PAGES
    linked = {destination(link, readme) for link in links(readme)}

    assert [page for page in pages if page.resolve() not in linked] == []


def test_every_page_that_a_source_file_names_exists():
    if not (ROOT / ".git").exists():
        pytest.skip("only git can tell sources from what was built")
    path = r"(?<![\w/])docs/[\w/.#-]*\w"
    command = ["git", "grep", "--untracked", "-IoP", path]
    found = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True)

    mentions = found.stdout.splitlines()
    assert [line for line in mentions if not resolves(line.rpartition(":")[2], PAGES[0])] == []
