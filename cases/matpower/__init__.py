"""The reader of MATPOWER's `.m` and `.mat` files."""

from optplace.cases.matpower.reader import read

__all__ = ["read"]
