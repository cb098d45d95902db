"""The page's scripts share one scope, where a second function silently replaces the first."""

import re
from collections import Counter

from laboratories import ROOT


def test_no_two_scripts_share_a_name():
    scripts = [path.read_text("utf-8") for path in (ROOT / "poverka/panel/static").glob("*.js")]
    declared = r"(?m)^(?:async function|function|const|let) ([\w$]+)"
    names = Counter(re.findall(declared, "\n".join(scripts)))
    assert "openArchive" in names
    assert [name for name, count in names.items() if count > 1] == []
