"""The `[delivery]` section of a home's settings."""

from pathlib import Path
from typing import Annotated
from urllib.parse import parse_qsl, urlsplit

from pydantic import AfterValidator, Field

from caiso_mpm.contracts import table_names
from caiso_mpm.store.settings import Section, names_among, read_section

_Tables = Annotated[tuple[str, ...], names_among(lambda: table_names("outputs"), "output table")]
_OPTIONS = {
    "s3": ("region", "endpoint_override", "scheme", "tls_ca_file_path", "allow_bucket_creation"),
    "gs": ("endpoint_override", "scheme"),
}


def _checked(url: str) -> str:
    """No message quotes the URL, since someone may have put a key in it."""
    url = url.strip()
    if not url or url.startswith("file:///"):
        return url
    parts = urlsplit(url)
    if parts.scheme not in _OPTIONS or not parts.hostname:
        raise ValueError("it must be s3://BUCKET/FOLDER, gs://BUCKET/FOLDER or file:///FOLDER")
    bucket = parts.netloc.removeprefix("anonymous@" if parts.scheme == "gs" else "")
    if "@" in bucket + parts.query or ":" in bucket:
        raise ValueError("credentials belong in the environment, not in the URL")
    known = _OPTIONS[parts.scheme]
    if dict(parse_qsl(parts.query, keep_blank_values=True)).keys() - set(known):
        raise ValueError(f"only these options may follow the question mark: {', '.join(known)}")
    return url


class DeliverySettings(Section):
    """Where publications are copied. Without a `url`, nothing is."""

    url: Annotated[str, AfterValidator(_checked)] = ""
    timeout_seconds: int = Field(default=20, ge=1, le=3600)
    max_minutes: float = Field(default=30, gt=0, le=1440)
    find_credentials: bool = False
    tables: _Tables | None = None

    @property
    def place(self) -> str:
        """The URL without its options, as messages name it."""
        return self.url.partition("?")[0]


def delivery_settings(root: Path) -> DeliverySettings:
    """Return a home's settings for delivery."""
    return read_section(root, "delivery", DeliverySettings)
