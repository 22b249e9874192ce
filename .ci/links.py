"""Fails if a link leads nowhere, in the repository's pages or in the folder that rustdoc built."""

import html
import pathlib
import re
import sys

ROOT = pathlib.Path(__file__).resolve().parent.parent


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def markdown_links(page):
    text = prose(page)
    defined = dict(re.findall(r"^\[([^]]+)\]: (\S+)$", text, re.M))
    text = re.sub(r"`[^`]*`", "code", text)
    used = [defined.get(label, f"(no definition of {label})") for label in re.findall(r"\]\[([^]]+)\]", text)]
    return used + re.findall(r"\]\(([^)]+)\)", text)


def markdown_anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def html_links(page):
    # The rest of a page is rustdoc's own, and what it copies from other crates' traits.
    docs = re.findall(r'<div class="docblock">.*?</div></details>', page.read_text().split('id="trait-implementations"')[0], re.S)
    links = map(html.unescape, re.findall(r'<a href="([^"]+)"', "".join(docs)))
    # rustdoc has checked a path into another crate, and only docs.rs knows where its page is.
    return [link for link in links if "::" not in link or link.startswith("crate::")]


def html_anchors(page):
    return set(re.findall(r' id="([^"]+)"', page.read_text()))


def check(pages, links, anchors):
    found = [(page, link) for page in pages for link in links(page) if "://" not in link]
    assert found, "there is no link to check"
    broken = []
    for page, link in found:
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{page}: {link}")
    print(f"{len(found)} links in {len(pages)} pages")
    return broken


broken = check([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")], markdown_links, markdown_anchors)
broken += check([*pathlib.Path(sys.argv[1]).rglob("*.html")], html_links, html_anchors)
sys.exit("\n".join(broken) or None)
