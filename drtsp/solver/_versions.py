"""The versions of the solvers that install with pip."""

from contextlib import suppress

import highspy


def solver_versions() -> dict[str, str]:
    versions = {"HiGHS": highspy.Highs().version()}
    with suppress(ImportError):
        import pyscipopt

        versions["SCIP"] = str(pyscipopt.Model().version())
    return versions
