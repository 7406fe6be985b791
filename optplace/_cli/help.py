"""Help pages, straight from the tables: typer's own load pydantic and take several times longer."""

import shutil
import textwrap

import optplace
from optplace._cli.about import ABOUT
from optplace._options.commands import COMMANDS
from optplace._options.groups import Printing

Panels = dict[str, list[tuple[str, str]]]


def overview() -> str:
    """The page of `optplace --help`."""
    panels = {
        "Commands": [(name, command.help) for name, command in COMMANDS.items()],
        "Options": [
            ("--version", "Show the version."),
            ("-h, --help", "Show this page or, after a command, that command's options."),
        ],
        "Example": [("optplace place ieee30 --count 2", "")],
    }
    return _page("COMMAND [OPTIONS]", optplace.__doc__ or "", panels)


def command_page(name: str) -> str:
    """The page of `optplace NAME --help`."""
    command, about = COMMANDS[name], ABOUT[name]
    panels: Panels = {"Arguments": [each[1:] for each in command.arguments], "Study": []}
    for option in (command.options.fields() | Printing.fields()).values():
        row = f"{option.flag} {option.metavar}", option.flag_help
        panels.setdefault(option.panel, []).append(row)
    panels["Example"] = [(f"optplace {name} {about.example}", "")]
    usage = [name, *(each.metavar for each in command.arguments), "[OPTIONS]"]
    return _page(" ".join(usage), f"{command.help} {about.text}", panels)


def _page(usage: str, summary: str, panels: Panels) -> str:
    indent = 4 + max(len(typed) for rows in panels.values() for typed, text in rows if text)
    columns = shutil.get_terminal_size().columns
    width = max(columns - indent, 24)
    lines = [f"Usage: optplace {usage}", ""]
    lines += textwrap.wrap(summary, columns, break_on_hyphens=False)
    for title, rows in panels.items():
        lines += ["", f"{title}:"] if rows else []
        for typed, text in rows:
            wrapped = ("\n" + " " * indent).join(textwrap.wrap(text, width, break_on_hyphens=False))
            lines.append((f"  {typed}".ljust(indent) + wrapped).rstrip())
    return "\n".join(lines) + "\n"
