"""Every option, declared once. Importing it loads the standard library only, so help is instant."""

from optplace._options.checks import Names, choice, names, number, numbers, path_to, word

__all__ = ["Names", "choice", "names", "number", "numbers", "path_to", "word"]
