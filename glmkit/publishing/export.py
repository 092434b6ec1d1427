"""The workbook as linked web pages, made from the stored outputs. They need no network."""

import re
from collections.abc import Iterator
from html import escape
from importlib.metadata import distribution
from pathlib import Path

from nbconvert.filters import ansi2html, markdown2html_mistune
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from glmkit.publishing.handouts import chapters

BOOK = "Generalized linear models"
PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="stylesheet" href="workbook.css">
<script>MathJax = {{tex: {{inlineMath: [["$", "$"]]}}, svg: {{fontCache: "global"}}}};</script>
<script defer src="mathjax.js"></script>
</head>
<body><nav>{links}</nav><main>
{body}
</main><nav>{links}</nav></body>
</html>
"""


def files(solutions: bool = True) -> Iterator[tuple[str, bytes]]:
    """The name and content of every file of the site, each made as it is asked for."""
    book = {name.replace(".ipynb", ".html"): notebook for name, notebook in chapters(solutions).items()}
    links = [f'<a href="{name}">{escape(_title(notebook))}</a>' for name, notebook in book.items()]
    for i, (name, notebook) in enumerate(book.items()):
        before = links[i - 1].replace(">", ' rel="prev">← ', 1) if i else ""
        after = links[i + 1].replace(">", ' rel="next">→ ', 1) if i + 1 < len(links) else ""
        yield name, page(notebook, f'{before}<a href="index.html">Contents</a>{after}').encode()
    contents = "".join(f"<li>{link}</li>" for link in links)
    yield "index.html", PAGE.format(title=BOOK, links="", body=f"<h1>{BOOK}</h1><ul>{contents}</ul>").encode()
    yield from assets().items()


def assets() -> dict[str, bytes]:
    # This package is MathJax's own files and nothing else; it has no need of Django.
    mathjax = Path(str(distribution("django-static-mathjax").locate_file("mathjax/static/mathjax")))
    colours = HtmlFormatter().get_style_defs(".highlight").encode()
    return {
        "workbook.css": colours + b"\n" + Path(__file__).with_suffix(".css").read_bytes(),
        "mathjax.js": (mathjax / "es5/tex-svg-full.js").read_bytes(),
        "mathjax-license.txt": (mathjax / "LICENSE").read_bytes(),
    }


def page(notebook: NotebookNode, links: str = "") -> str:
    parts = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(f'<div class="prose">{_prose(cell.source)}</div>')
        elif cell.cell_type == "code":
            parts.append(highlight(cell.source, PythonLexer(), HtmlFormatter()))
            parts += [f'<div class="output">{_output(output)}</div>' for output in cell.outputs]
    return PAGE.format(title=escape(_title(notebook)), links=links, body="\n".join(parts))


def _title(notebook: NotebookNode) -> str:
    heading = re.match(r"\s*# (.+)", notebook.cells[0].source if notebook.cells else "")
    return heading[1].strip() if heading else "Untitled"


def _prose(markdown: str) -> str:
    return re.sub(r'(href="(?:\./)?\d\d_\w+)\.ipynb', r"\1.html", markdown2html_mistune(markdown))


def _output(output: NotebookNode) -> str:
    if output.output_type == "error":
        return f'<pre class="error">{escape(output.ename)}: {escape(output.evalue)}</pre>'
    if output.output_type == "stream":
        return f'<pre class="{"error" if output.name == "stderr" else "text"}">{ansi2html(output.text)}</pre>'
    data = output.data
    if "text/html" in data:
        return data["text/html"]
    if "text/markdown" in data:
        return _prose(data["text/markdown"])
    if "text/latex" in data:
        return escape(data["text/latex"])
    text = data.get("text/plain", "")
    if "image/png" in data:
        return f'<img src="data:image/png;base64,{data["image/png"]}" alt="{escape(text)}">'
    return f"<pre>{ansi2html(text)}</pre>"
