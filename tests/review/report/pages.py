"""Read what a written page holds, without a browser."""

import gzip
import html
import json
import re
from base64 import b64decode

from caiso_mpm.review.report.charts import vega_bundle

_PACKED = re.compile(r'<script type="application/gzip" id="packed-(\w+)">(.*?)</script>')


class Page:
    def __init__(self, path):
        self.path = path
        source = path.read_text("utf-8")
        self.packed = {
            name: json.loads(gzip.decompress(b64decode(data)))
            for name, data in _PACKED.findall(source)
        }
        self.markup = re.sub(r"<script.*?</script>", "", source, flags=re.S)
        self.text = " ".join(html.unescape(re.sub(r"<.*?>", " ", self.markup, flags=re.S)).split())

    @property
    def everything(self):
        """All that a reader could dig out of the file, but Vega, which is the same in each."""
        source = _PACKED.sub("", self.path.read_text("utf-8").replace(vega_bundle(), ""))
        return html.unescape(source) + repr(self.packed)

    def table(self, name):
        return {column["name"]: column["values"] for column in self.packed[name]}

    def chart(self, name):
        return self.packed["charts"][name]
