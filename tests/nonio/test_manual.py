"""The manual is served inside the product, and every link in it and to it leads somewhere."""

import re
from urllib.parse import urljoin

import pytest
from django.urls import reverse
from lxml import html

from nonio.pages.help_links import SECTIONS
from nonio.pages.manual import files, parsed
from tests.nonio.test_routes import named_routes
from tests.support.processes import ROOT


def exists(link):
    address, _mark, anchor = link.removeprefix("/manual/").partition("#")
    return address in files() and (not anchor or anchor in [h[1] for h in parsed(address)[1]])


@pytest.mark.django_db
def test_every_link_and_picture_leads_somewhere_and_every_page_is_linked(client):
    links = {}
    for address in (name for name, path in files().items() if path.suffix == ".md"):
        page = html.fromstring(client.get(url := f"/manual/{address}").text)
        own = (link for link in page.xpath("//article//@href | //article//@src") if ":" not in link)
        links |= {urljoin(url, link): address for link in own}
    assert {link: page for link, page in links.items() if not exists(link)} == {}
    linked = {link.removeprefix("/manual/").partition("#")[0] for link in links}
    assert set(files()) - linked <= {""}


def test_the_readme_s_links_lead_somewhere():
    links = re.findall(r"\]\((docs/[^)]+)\)", (ROOT / "README.md").read_text())
    assert links
    assert [x for x in links if not exists(re.sub(r"^docs/|README.md|\.md", "", x))] == []


def test_every_help_link_names_a_section_and_a_route_that_exist():
    names = {name for routes in SECTIONS.values() for name in routes.split() if name[-1] != ":"}
    assert ([s for s in SECTIONS if not exists(s)], names - named_routes()) == ([], set())


def test_a_page_links_to_its_section_and_a_customer_s_to_theirs(lab):
    def link(user, url):
        return html.fromstring(lab.browser(user).get(url).text).xpath("//a[.='Help']/@href")[0]

    assert link(lab.manager, reverse("laboratory:scope")).endswith("#the-accredited-scope")
    assert link(lab.reviewer, lab.submitted().get_absolute_url()) == "/manual/how-to/reviewing"
    assert link(lab.owner, reverse("laboratory:account")) == "/manual/how-to/portal"


@pytest.mark.django_db
@pytest.mark.parametrize("address", ["../README.md", "%2e%2e/pyproject.toml", "nothing"])
def test_nothing_but_the_manual_is_served(client, address):
    assert client.get(f"/manual/{address}").status_code == 404
