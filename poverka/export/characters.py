"""Text that XML can hold, and so a workbook too."""

import re

from poverka.documents.typography import by_code

_FORBIDDEN = re.compile("[^\t\n -~\u00a0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def storable(text: str) -> str:
    """A control character is named by its code, as in the protocol: [U+0007]."""
    return _FORBIDDEN.sub(lambda found: by_code(found[0]), re.sub(r"\r\n?", "\n", text))
