"""Runs every command and code sample of the manual, and checks its links and its list of flags."""

import re

import pytest
from harness import CHECKOUT, run_sheer
from manual import BLOCK, PAGES, run_page

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_samples_run(page):
    run_page(page)


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)$", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text("utf-8"))
    for name, anchor in re.findall(r'(?:\]\(|src=")(?!\w+:)([^)#"]*)#?([^)"]*)', text):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(CHECKOUT)})" not in readme] == []


def test_the_manual_names_every_flag():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    flags = re.findall(r"^\.B .*?(--[\w-]+)", run_sheer("man-page").stdout.replace("\\-", "-"), re.MULTILINE)
    assert len(flags) > 40
    assert {flag for flag in flags if not re.search(flag + r"(?![\w-])", manual)} == set()
