"""How much is read. A log is far smaller; these stop a wrong file from hanging the run."""

from poverka.errors import InputError

MEGABYTE = 2**20
FILE_BYTES = 10 * MEGABYTE
UNPACKED_BYTES = 50 * MEGABYTE
ROWS = 100_000
COLUMNS = 256
CELLS = 1_000_000
PROBLEMS_SHOWN = 10
#: Each is a line of the protocol.
LEFT_OUT = 1000


def check_extent(rows: int, columns: int, cells: int) -> None:
    if rows > ROWS or columns > COLUMNS or cells > CELLS:
        raise InputError(
            "таблица слишком велика: допустимо строк — {rows}, столбцов — {columns}, "
            "ячеек — {cells}; оставьте в файле только измерения",
            "the table is too large: the limits are {rows} rows, {columns} columns and "
            "{cells} cells; leave only the measurements in the file",
            rows=ROWS,
            columns=COLUMNS,
            cells=CELLS,
        )
