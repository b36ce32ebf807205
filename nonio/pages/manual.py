"""Serves the manual in `docs/` inside the product. It is open to anyone, as its source is."""

import re
from functools import cache
from pathlib import Path

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import mark_safe
from markdown_it import MarkdownIt
from markdown_it.token import Token

INDEX = "README.md"
_FILE_TYPES = {".png": "image/png", ".py": "text/plain; charset=utf-8"}
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


@cache
def files() -> dict[str, Path]:
    """Gives each file of the manual by its address. A request can name no other file."""
    folder = settings.ASSETS / "docs"
    found = (path for path in folder.rglob("*") if path.suffix in (".md", *_FILE_TYPES))
    return {_address(path.relative_to(folder).as_posix()): path for path in found}


def _address(link: str) -> str:
    """Pages keep their folders and lose `.md`, so that links between them stay relative."""
    return re.sub(rf"(?:{re.escape(INDEX)}|\.md)(?=#|$)", "", link)


def anchor_of(heading: str) -> str:
    """Follows GitHub's rule, so that a link works there and here."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


@cache
def parsed(address: str) -> tuple[list[Token], list[tuple[str, str, str]]]:
    """Gives a page's Markdown tokens, and the tag, anchor and text of each of its headings."""
    tokens, headings = _MARKDOWN.parse(files()[address].read_text(encoding="utf-8")), []
    for token, following in zip(tokens, [*tokens[1:], None], strict=True):
        token.attrs.pop("style", None)  # the content security policy forbids a column's alignment
        if token.type == "heading_open" and following:
            text = "".join(child.content for child in following.children or ())
            token.attrs["id"] = anchor_of(text)
            headings.append((token.tag, anchor_of(text), text))
        for child in token.children or ():
            if child.type == "link_open" and ":" not in (link := str(child.attrs["href"])):
                child.attrs["href"] = _address(link) or "./"
    return tokens, headings


def manual(request: HttpRequest, address: str = "") -> HttpResponse:
    if (path := files().get(address)) is None:
        raise Http404
    if path.suffix in _FILE_TYPES:
        return HttpResponse(path.read_bytes(), content_type=_FILE_TYPES[path.suffix])
    tokens, headings = parsed(address)
    html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    # A wide table or listing scrolls by itself, and the keyboard can reach it.
    html = re.sub(
        r"<(table|pre)>.*?</\1>", r'<div class="scroll" tabindex="0">\g<0></div>', html, flags=re.S
    )
    context = {
        "title": headings[0][2],
        "sections": [(anchor, text) for tag, anchor, text in headings if tag == "h2"],
        "text": mark_safe(html),  # it comes from the product's own files
    }
    return render(request, "manual.html", context)
