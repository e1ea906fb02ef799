"""Fill in a page's template. Every page is one file that loads nothing from elsewhere."""

import hashlib
from base64 import b64encode
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files

import jinja2

from caiso_mpm.engine.evaluation import package_version
from caiso_mpm.market_time import PACIFIC, now
from caiso_mpm.review.labels import in_words

_PACKAGE = "caiso_mpm.review.report"


def render(template: str, facts: Mapping[str, object], scripts: Sequence[str] = ()) -> str:
    """Return a page with its style sheet, and with a policy that lets only `scripts` run."""
    hashes = [b64encode(hashlib.sha256(each.encode()).digest()).decode() for each in scripts]
    shared = {"written_at": now(), "version": package_version(), "style": assets("page.css")}
    page = _templates().get_template(template)
    return page.render({**facts, **shared}, scripts=scripts, script_hashes=hashes)


def assets(*names: str) -> str:
    """Return the text of some files of `assets/`, one after another."""
    return "".join((files(_PACKAGE) / "assets" / name).read_text("utf-8") for name in names)


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(_PACKAGE, "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        words=in_words,
        number="{:,}".format,
        percent=lambda share: f"{share * 100:g}%",
        pacific=lambda moment: f"{moment.astimezone(PACIFIC):%Y-%m-%d %H:%M %Z}",
    )
    return environment
