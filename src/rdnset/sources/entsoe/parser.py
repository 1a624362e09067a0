"""The files of ENTSO-E that `import` takes."""

from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.entsoe import api, document, exports


def _read_saved_xml(text: str, content: bytes, hints: Hints) -> Reading | None:
    return api.read_pages(None, [content], hints) if document.looks_like_document(text) else None


LAYOUTS = exports.LAYOUTS
SAVED_MARKUP = (_read_saved_xml,)
