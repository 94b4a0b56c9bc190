import doctest
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import nbclient
import nbformat
import pytest
from conftest import AWKWARD, ROOT

import soq


class Page(HTMLParser):
    """The text of each element of some kinds, and the kinds of all."""

    def __init__(self, html):
        super().__init__()
        self.texts, self.tags, self.current = {"td": [], "text": [], "pre": []}, set(), None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        if tag in self.texts:
            self.current = tag
            self.texts[tag].append("")

    def handle_endtag(self, tag):
        if tag == self.current:
            self.current = None

    def handle_data(self, data):
        if self.current:
            self.texts[self.current][-1] += data


def run(notebook):
    nbclient.NotebookClient(notebook, timeout=120, allow_errors=True).execute()
    return [cell.outputs[-1] if cell.outputs else None for cell in notebook.cells if cell.cell_type == "code"]


def test_names_are_text_in_svg():
    model = soq.Problem("type T. p :: (T). forall x :: T : p(x).", {"T": AWKWARD}).solve().model
    texts = ["".join(text.itertext()) for text in ElementTree.fromstring(model.to_svg()).findall(".//{*}text")]
    assert texts == [*AWKWARD, "p"]
    assert 'label="say \\"hi\\""' in model.to_dot()


def test_the_magic_shows_a_picture_and_tables_with_names_as_text():
    cells = [
        f"import soq\nnames = {AWKWARD!r}",
        "%%soq --data T=names --problem kept --answer found\ntype T\np :: (T)\nforall x :: T : p(x).",
        "found.model['p'] == set(names), kept.count()",
        "%%soq -c n=2.5 --assume 'x<n' --assume 'x>1'\nconst n = 1.0\nx :: {1; 3}  # Decimal\ngiven unit :: Decimal\nunit = 1",
        "%%soq\np :: ()\np & q.",
        "%%soq --nonsense\np :: ()",
    ]
    outputs = run(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells]))
    page = Page(outputs[1]["data"]["text/html"])
    assert page.texts == {"pre": ["SATISFIABLE"], "td": AWKWARD, "text": [*AWKWARD, "p"]} and "b" not in page.tags
    assert outputs[2]["data"]["text/plain"] == "(True, 1)"
    assert Page(outputs[3]["data"]["text/html"]).texts["pre"] == ["UNSATISFIABLE\nto blame: x<n\nto blame: x>1"]
    assert outputs[4]["ename"] == "InputError" and "<cell>:3:5" in outputs[4]["traceback"][1]
    assert "usage: %%soq" in outputs[5]["evalue"]


def test_the_example_notebook():
    outputs = run(nbformat.read(ROOT / "python/examples/exams.ipynb", as_version=4))
    assert [output["output_type"] for output in outputs] == ["execute_result"] * 4
    assert {"objective: 3 (optimal)", "Ethics", "takes (known)"} <= set(
        Page(outputs[1]["data"]["text/html"]).texts["text"]
    )


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "python/README.md"])
def test_the_examples_in_the_manual(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert any("assert" in block for block in blocks)
    exec("\n".join(blocks), {})


def test_the_examples_in_docstrings():
    results = [doctest.testmod(module) for module in (soq._problem, soq._formula)]
    assert all(result.attempted > 0 and result.failed == 0 for result in results)
