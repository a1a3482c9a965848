"""Values that are typed into an experiment file as they are into a form."""

import json
import re
from collections.abc import Iterable

# A number or a word without quotes, or a list of them, alone after a key. A comment may follow.
_BARE = re.compile(r"""\s*([^\s=#\[]+)\s*=\s*(?:\[([^"'#\[\]{}]+)\]|([^"'#\[\]{}]+?))\s*(?:#.*)?""")
_NOT_VALUES = ("name", "instances", "racing")


def quoted(lines: Iterable[str]) -> list[str]:
    """With quotes around such values, so that ``600,000`` and ``[0,9; 0,99]`` reach the parameters' own parser."""

    def quote(line: str) -> str:
        match = _BARE.fullmatch(line)
        if not match or match[1] in _NOT_VALUES or (match[2] and "," not in match[2] and ";" not in match[2]):
            return line
        return f"{match[1]} = {json.dumps((match[2] or match[3]).strip(), ensure_ascii=False)}"

    return list(map(quote, lines))
