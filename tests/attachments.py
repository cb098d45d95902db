"""A table as the two files that Allure attaches."""

import io

from poverka.documents.allure.attachments import write_rows


def _written(table, language):
    files = io.StringIO(), io.StringIO()
    list(write_rows(table, language, *files))
    return [file.getvalue() for file in files]


def table_html(table, language):
    return _written(table, language)[0]


def table_csv(table, language):
    return _written(table, language)[1]
