import json

import pytest

from poverka.documents.json_pieces import json_pieces


@pytest.mark.parametrize("depth", range(5))
@pytest.mark.parametrize("length", [0, 1, 50, 51, 100])
def test_the_pieces_are_the_bytes_of_the_whole(depth, length):
    rows = [{"δ": number / 7, "none": None} for number in range(length)]
    value = {"empty": {}, 'и"мя': [{"rows": rows, "also": []}, 1], "rows": rows}
    whole = json.dumps(value, ensure_ascii=False).encode()
    assert b"".join(json_pieces(value, depth)) == whole
    assert b"".join(json_pieces(value | {"rows": iter(rows)}, depth + 1)) == whole
