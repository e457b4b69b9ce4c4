"""A MkDocs hook that turns each formula into MathML, which browsers show with no script and no network.

A formula that does not render is logged as a warning, which fails a strict build.
"""

import html
import logging
import re

from latex2mathml.converter import convert

log = logging.getLogger("mkdocs.hooks.mathematics")

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
"""How the Markdown extension `arithmatex` marks `$...$` and `$$...$$`."""
CODE_OR_MATHML = re.compile(r"<(code|math)\b.*?</\1>", re.DOTALL)
OVERLOOKED = re.compile(r"\$\$|\$[^$\n]*[\\_^][^$\n]*|\\[a-zA-Z]{2,}")


def on_page_content(content, page, **_):
    def rendered(formula):
        tag, latex = formula[1], html.unescape(formula[2])
        try:
            return f'<{tag} class="formula">{mathml(latex, "block" if tag == "div" else "inline")}</{tag}>'
        except Exception as fault:  # the converter's errors share no base class
            log.warning("%s: the formula %s does not render: %r", page.file.src_uri, latex, fault)
            return formula[0]

    for text in OVERLOOKED.findall(CODE_OR_MATHML.sub("", FORMULA.sub("", content))):
        log.warning("%s: %s looks like a formula, but was not read as one.", page.file.src_uri, text)
    return FORMULA.sub(rendered, content)


def mathml(latex, display):
    """The converter lets an open brace or an unknown command pass, so both are looked for here."""
    unescaped = re.sub(r"\\.", "", latex)
    if unescaped.count("{") != unescaped.count("}"):
        raise ValueError("its braces do not match")
    converted = convert(latex, display=display)
    if command := re.search(r"\\[a-zA-Z]+", converted):
        raise ValueError(f"{command[0]} is unknown")
    return converted
