"""What a table may hold. All are far above real use: 400 stocks of 40 years take 0.5 MB."""

MAX_FILES = 4
MAX_BYTES = 2_000_000
MAX_ROWS = 50_000
MAX_COLUMNS = 200
MAX_CELLS = 400_000
MAX_CELL_LENGTH = 2_000

MAX_TABLES = 30  # One below another in a sheet.
MAX_SHEETS = 30
MAX_UNPACKED_BYTES = 12_000_000
MAX_WORKBOOK_PARTS = 500
MAX_CELL_TAGS = 600_000  # XML tags in sheets and their strings; a cell takes about four.
MAX_OTHER_TAGS = 40_000  # XML tags in styles and the like, which are much slower to read.
