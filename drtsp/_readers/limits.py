"""The largest input that is read. docs/reference-files.md lists these."""

from drtsp._readers.tables.source import Source

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_ROWS = 2_000_000
MAX_COLUMNS = 200_000
MAX_CELLS = 50_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_SITES = 10_000
MAX_CUSTOMERS = 100_000
MAX_PAIRS = 25_000_000
MAX_OBSERVATIONS = 1_000_000

# What the rows of a table are, and how many it may have.
Limit = tuple[str, int]
ROWS: Limit = ("rows", MAX_ROWS)


def check_network_size(source: Source, sites: int, customers: int) -> None:
    for what, count, limit in (
        ("sites", sites, MAX_SITES),
        ("customers", customers, MAX_CUSTOMERS),
        ("pairs of a site and a customer", sites * customers, MAX_PAIRS),
    ):
        if count > limit:
            raise source.over_limit(what, limit)
