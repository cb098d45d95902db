"""The commands as a user types them, in this process."""

import pytest

from poverka.cli import main


@pytest.fixture
def archive(tmp_path):
    (tmp_path / "архив").mkdir()
    return tmp_path / "архив"


@pytest.fixture
def poverka(request, monkeypatch, capsys, tmp_path):
    """Outside any laboratory. With no `url` it talks to the test's `database`."""
    monkeypatch.chdir(tmp_path)

    def command(*words, login="bench1", url=None, code=0):
        url = request.getfixturevalue("database").url(login) if url is None else url
        with monkeypatch.context() as patch:
            patch.setenv("POVERKA_SERVER", url)
            ended = main([*map(str, words), "--lang=en"])
        output = "".join(capsys.readouterr())
        assert ended == code, output
        return output

    return command
