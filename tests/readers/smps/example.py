"""A small problem that uses every kind of row, bound and random entry."""

CORE = """\
* A mill buys capacity, then makes and imports.
NAME          MILL
ROWS
 N  COST
 N  SPARE
 L  BUDGET
 L  LIMIT
 G  NEED
 E  BAND
COLUMNS
    M1        'MARKER'     'INTORG'
    SIZE      COST         3.0   BUDGET       1.0
    SIZE      LIMIT       -2.0
    M2        'MARKER'     'INTEND'
    MAKE      COST         1.0   LIMIT        1.0
    MAKE      NEED         1.0   SPARE        7.0
    R*BUY     COST         6.0   NEED         1.0
    R*BUY     BAND         1.0
    SHIFT     COST         0.5   BAND        -1.0
RHS
    RHS       BUDGET       9.0   NEED         5.0
    RHS       COST       -10.0   BAND         1.0
RANGES
    RNG       BAND         2.0
BOUNDS
 UP BND       SIZE         8.0
 MI BND       SHIFT
 UP BND       SHIFT       40.0
ENDATA
"""
TIME = """\
TIME          MILL
PERIODS       IMPLICIT
    SIZE      BUDGET       NOW
    MAKE      LIMIT        LATER
ENDATA
"""
STOCH = """\
STOCH         MILL
INDEP         DISCRETE
    RHS       NEED         4.0   LATER   0.25
    RHS       NEED         8.5   LATER   0.75
BLOCKS        DISCRETE
 BL WEATHER   LATER        0.5
    SIZE      LIMIT       -2.0
    R*BUY     COST         6.0
 BL WEATHER   LATER        0.5
    SIZE      LIMIT       -1.0
ENDATA
"""


def write(folder, core=CORE, time=TIME, stoch=STOCH, encoding="utf-8"):
    paths = [folder / f"mill.{suffix}" for suffix in ("cor", "tim", "sto")]
    for path, text in zip(paths, (core, time, stoch), strict=True):
        path.write_bytes(text.encode(encoding))
    return paths
