"""Reading the manual's code and the report's text from tests."""

import html
import json
import re

import yaml

from runs import ROOT

EXAMPLES = ROOT / "config" / "examples"


def example(name):
    return yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text(encoding="utf-8"))


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


class Report:
    """`text` is what a reader sees, with a subscript after an underscore; `answer` is its first screen."""

    def __init__(self, path):
        self.folder, self.page = path.parent, path.read_text(encoding="utf-8")
        self.text = _plain(self.page.partition("<body>")[2])
        self.answer = _plain(re.search(r"<header.*</header>", self.page, re.DOTALL)[0])
        self.figures = re.findall(r'<figure id="figure-([^"]+)"', self.page)
        self.sections = re.findall(r'<h2 id="([^"]+)"', self.page)
        anchors = re.findall(r' id="([^"]+)"', self.page)
        assert len(set(anchors)) == len(anchors)
        for link in re.findall(r'(?:src|href)="([^"]*)"', self.page):
            assert link.startswith("data:") or link.removeprefix("#") in anchors, link
        prose = re.sub(r"<head>.*</head>|<code>.*?</code>|<[^>]*>", " ", self.page, flags=re.DOTALL)
        assert not re.findall(r"\bnan\b|\binf\b|\b[CDLμ]_[a-z]+|xarray\.", prose)

    @property
    def parameters(self):
        return json.loads((self.folder / "parameters.json").read_text(encoding="utf-8"))


def report(folder, name="small"):
    return Report(folder / "results" / name / "report.html")


def _plain(markup):
    text = re.sub(r"</?(?:sub|wbr|b|i|bdi|span|a|code)\b[^>]*>", "", markup.replace("<sub>", "_"))
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", text)).split())
