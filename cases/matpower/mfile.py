"""Follows the statements of a `.m` case file. Any that is not understood is refused."""

import numpy as np

from optplace.cases.matpower.expressions import Evaluator
from optplace.cases.matpower.scanner import Scanner
from optplace.cases.matpower.table import CONSTANTS, MOST_VALUES, VERSION_1, Row, Table

_SEPARATORS = ("\n", ";", ",", "")
_BLOCKS = ("if", "for", "parfor", "while", "switch", "try")
_VALUES_ALLOWED, _VALUES_PER_CHARACTER = 1_000_000, 3  # keeps the work linear in the file's size


def parse(text: str, origin: str) -> dict[str, Table]:
    """The fields of the case that a file builds, by name. `origin` names the file in errors."""
    return _Script(text, origin).read()


class _Script:
    def __init__(self, text: str, origin: str) -> None:
        self._scanner = Scanner(text, origin)
        budget = min(_VALUES_ALLOWED + _VALUES_PER_CHARACTER * len(text), MOST_VALUES)
        self._evaluator = Evaluator(self._scanner, budget)
        self._variables = self._evaluator.variables
        self._open_ifs: list[int] = []  # their lines

    def read(self) -> dict[str, Table]:
        scanner = self._scanner
        while scanner.next.text in _SEPARATORS[:-1]:
            scanner.take()
        line = scanner.next.line
        outputs = self._header() if scanner.accept("function") else ["mpc"]
        self._statements()
        if len(outputs) == 1:
            prefix = f"{outputs[0]}."
            fields = {n: table for n, table in self._variables.items() if n.startswith(prefix)}
            return {name.removeprefix(prefix): table for name, table in fields.items()}
        if not 4 <= len(outputs) <= len(VERSION_1):
            raise scanner.refusal(f"expected mpc, or [{', '.join(VERSION_1)}]", line)
        names = (*VERSION_1[:4], "gencost") if len(outputs) == 5 else VERSION_1
        for name, output in zip(names, outputs, strict=False):
            if output not in self._variables and name != "areas":
                raise scanner.refusal(f"{output[:60]} is never set; is the file cut short?", line)
        given = zip(names, outputs, strict=False)
        tables = {name: self._variables.get(output, Table(line)) for name, output in given}
        return tables | {"version": Table(line, [Row(line, ["1"])])}

    def _header(self) -> list[str]:
        scanner = self._scanner
        outputs = self._names() if scanner.accept("[") else [scanner.take().text]
        scanner.expect("=")
        scanner.take()
        if scanner.accept("("):
            while scanner.take().text not in (")", ""):
                pass
        return outputs

    def _names(self) -> list[str]:
        scanner, names = self._scanner, []
        while not scanner.accept("]"):
            if scanner.next.kind != "name" and scanner.next.text != "~":
                raise scanner.refusal()
            names.append(scanner.take().text)
            scanner.accept(",")
        return names

    def _statements(self) -> None:
        scanner = self._scanner
        while (token := scanner.take()).kind != "end":
            if token.text in _SEPARATORS:
                continue
            if token.text == "return":
                return
            if token.text == "if":
                self._if(token.line)
            elif token.text in ("end", "endif", "endfunction"):
                del self._open_ifs[-1:]
            elif token.text == "define_constants":
                for constants in CONSTANTS.values():
                    self._define(list(constants), list(constants.values()), token.line)
            elif token.text == "[":
                self._name_columns(token.line)
            elif token.kind == "name" and scanner.next.text in ("=", "("):
                self._assign(token.text, token.line)
            else:
                raise scanner.refusal(line=token.line)
            if scanner.next.text not in _SEPARATORS:
                raise scanner.refusal()
        if self._open_ifs:
            raise scanner.refusal("this `if` has no `end`", self._open_ifs[-1])

    def _if(self, line: int) -> None:
        scanner = self._scanner
        condition = self._evaluator.matrix(self._evaluator.expression())
        if scanner.next.text not in _SEPARATORS or condition.size != 1 or np.isnan(condition).any():
            raise scanner.refusal()
        if condition.item():
            self._open_ifs.append(line)
            return
        brackets = 0  # inside which `end` is an index
        while (token := scanner.take()).text not in ("end", "endif") or brackets:
            brackets += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
            if token.kind == "end":
                raise scanner.refusal("this `if` has no `end`", line)
            if token.text in (*_BLOCKS, "else", "elseif"):
                raise scanner.refusal(line=token.line)

    def _name_columns(self, line: int) -> None:
        names = self._names()
        self._scanner.expect("=")
        numbers = list(CONSTANTS.get(self._scanner.take().text, {}).values())
        if not 0 < len(names) <= len(numbers):
            raise self._scanner.refusal(line=line)
        if self._scanner.accept("("):
            self._scanner.expect(")")
        self._define(names, numbers, line)

    def _define(self, names: list[str], numbers: list[int], line: int) -> None:
        for name, number in zip(names, numbers, strict=False):
            self._variables[name] = Table(line, [Row(line, [float(number)])])

    def _assign(self, name: str, line: int) -> None:
        scanner, evaluator = self._scanner, self._evaluator
        cells = (
            evaluator.cells(evaluator.variable(name, line)) if scanner.next.text == "(" else None
        )
        scanner.expect("=")
        bracketed, columns = scanner.next.text in ("[", "{"), scanner.columns
        value = evaluator.expression()
        if scanner.next.kind == "end" and not bracketed:  # `/ 1e3` may have been cut to `/ 1`
            raise scanner.refusal("the last statement has no `;`; is the file cut short?")
        if cells is None:
            self._variables[name] = evaluator.table(value, line)
            self._variables[name].columns, scanner.columns = columns, ()
            return
        (rows, picked), matrix = cells, evaluator.matrix(value)
        shape = (len(rows), len(picked))
        if not matrix.size and (bracketed or all(shape)):
            raise scanner.refusal("rows and columns cannot be deleted", line)
        if not all(shape) and matrix.size <= 1:
            return
        if matrix.size > 1 and matrix.squeeze().shape != tuple(n for n in shape if n != 1):
            raise scanner.refusal("the two sides of = differ in size", line)
        for row, values in zip(rows, np.resize(matrix, shape).tolist(), strict=True):
            for column, number in zip(picked, values, strict=True):
                row.values[column] = number
