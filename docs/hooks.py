"""MkDocs hooks for the notebooks, whose Markdown cells MkDocs itself does not see."""

import logging
import posixpath
import re

log = logging.getLogger("mkdocs.hooks")


def on_page_content(html, page, files, **_):
    """Point a notebook's links at the site's pages, and drop its loader of Mermaid from a CDN."""
    if not page.file.src_uri.endswith(".ipynb"):
        return html

    def site_link(match):
        path = posixpath.join(posixpath.dirname(page.file.src_uri), match[1])
        target = files.get_file_from_path(posixpath.normpath(path))
        if target is None:
            log.warning("%s links to %s, which does not exist", page.file.src_uri, match[1])
            return match[0]
        return f'href="{target.url_relative_to(page.file)}'

    html = re.sub(r'href="([^":#]+\.(?:md|ipynb))(?=["#])', site_link, html)
    return re.sub(r'<script type="module">.*?</script>', "", html, flags=re.DOTALL)
