"""Works out MATLAB's tables and arithmetic, as far as case files use them."""

from collections.abc import Callable
from math import inf, nan, pi
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optplace.cases.limits import MOST_RECORDS
from optplace.cases.matpower.scanner import Scanner, numbers
from optplace.cases.matpower.table import Row, Table

Matrix = NDArray[Any]  # two-dimensional
Value = Matrix | Table


class _Logical(float):
    """1 or 0 anywhere but in an index, where MATLAB takes it for a mask."""


_DEEPEST = 32
_CLOSERS = {"[": "]", "{": "}"}
_NUMBERS = {"pi": pi, "Inf": inf, "inf": inf, "NaN": nan, "nan": nan}
_NUMBERS |= {"true": _Logical(1), "false": _Logical(0)}
_BY_ELEMENT = ("sqrt", "abs", "exp", "sin", "cos", "tan", "asin", "acos", "atan", "isinf")
_FUNCTIONS: dict[str, Callable[[Matrix], Matrix]] = {
    **{name: getattr(np, name) for name in _BY_ELEMENT},
    "find": lambda m: np.flatnonzero(m.T).reshape((1, -1) if len(m) == 1 else (-1, 1)) + 1.0,
}
_SIGN, _POWER = 4, 5
_OPERATORS: dict[str, tuple[int, Callable[[Matrix, Matrix], Matrix]]] = {
    "&": (1, np.logical_and),
    "+": (2, np.add),
    "-": (2, np.subtract),
    **dict.fromkeys(("*", ".*"), (3, np.multiply)),
    **dict.fromkeys(("/", "./"), (3, np.divide)),
    **dict.fromkeys(("^", ".^"), (_POWER, np.power)),
}


class Evaluator:
    """Reads expressions from a scanner. It handles no more than `budget` values in all."""

    def __init__(self, scanner: Scanner, budget: int) -> None:
        self.variables: dict[str, Table] = {}
        self._scanner, self._budget, self._depth = scanner, budget, 0

    def expression(self, floor: int = 0, in_table: bool = False) -> Value:
        """The next expression, as far as its operators bind more tightly than `floor`."""
        scanner = self._scanner
        self._depth += 1
        if self._depth > _DEEPEST:
            raise scanner.refusal(f"expressions nest more than {_DEEPEST} deep")
        if scanner.next.text in ("+", "-"):
            sign = -1.0 if scanner.take().text == "-" else 1.0
            value: Value = sign * self.matrix(self.expression(max(floor, _SIGN), in_table))
        else:
            value = self._operand(in_table)
        while (symbol := scanner.next.text) in _OPERATORS and _OPERATORS[symbol][0] > floor:
            if in_table and scanner.at_signed_value():
                break
            scanner.take()
            right = self.expression(_OPERATORS[symbol][0], in_table)
            value = self._combine(symbol, self.matrix(value), self.matrix(right))
        self._depth -= 1
        return value

    def matrix(self, value: Value) -> Matrix:
        """A value as numbers."""
        if not isinstance(value, Table):
            self._spend(value.size)
            return value.astype(float)
        rows = [row.values for row in value.rows]
        self._spend(sum(map(len, rows)))
        if len(set(map(len, rows))) > 1 or any(str in map(type, row) for row in rows):
            raise self._scanner.refusal("arithmetic needs numbers, in rows of equal length")
        return np.array(rows, float, ndmin=2)

    def table(self, value: Value, line: int) -> Table:
        """A value as it is stored."""
        if isinstance(value, Table):
            return value
        self._spend(len(value))
        kind = _Logical if value.dtype == bool else float
        rows = self.matrix(value).tolist()
        return Table(line, [Row(line, list(map(kind, row))) for row in rows if row])

    def variable(self, name: str, line: int) -> Table:
        """The table itself, not a copy."""
        if name not in self.variables:
            cause = f"{name[:60]} is not defined here, and code is never run"
            raise self._scanner.refusal(cause, line)
        return self.variables[name]

    def cells(self, table: Table) -> tuple[list[Row], list[int]]:
        """The rows and the columns that `(rows, columns)` picks from a table."""
        self._scanner.expect("(")
        rows = [table.rows[index] for index in self._indices(len(table.rows))]
        self._scanner.expect(",")
        widths = {len(row.values) for row in rows or table.rows}
        self._spend(len(rows or table.rows))
        if len(widths) > 1:
            raise self._scanner.refusal("the rows of this table differ in length")
        columns = self._indices(max(widths, default=0))
        self._scanner.expect(")")
        self._spend(len(rows) * len(columns))
        return rows, columns

    def _indices(self, count: int) -> list[int]:
        if self._scanner.accept(":"):
            self._spend(count)
            return list(range(count))
        picked = self._index(count)
        if self._scanner.accept(":"):
            if len(picked) != 1 or len(last := self._index(count)) != 1:
                raise self._scanner.refusal()
            picked = list(range(picked[0], last[0] + 1))
            self._spend(len(picked))
        return picked

    def _index(self, count: int) -> list[int]:
        ending = self._scanner.accept("end")
        value = np.array([[count]]) if ending else self.expression()
        table = self.table(value, 0)
        if any(_Logical in map(type, row.values) for row in table.rows):
            raise self._scanner.refusal("true and false are not read as an index; use find")
        picked = self.matrix(table).ravel("F")
        if not np.all((picked >= 1) & (picked <= count) & (picked == np.floor(picked))):
            raise self._scanner.refusal(f"an index is not a whole number from 1 to {count}")
        return [int(number) - 1 for number in picked]

    def _operand(self, in_table: bool) -> Value:
        scanner = self._scanner
        kind, text, line, _ = scanner.take()
        if kind == "number":
            return np.array([numbers(text)])
        if kind == "text":
            return Table(line, [Row(line, [text[1:-1].replace(2 * text[0], text[0])])])
        if text in _CLOSERS:
            return self._literal(_CLOSERS[text], line)
        if text == "(":
            value = self.expression()
            scanner.expect(")")
            return value
        if kind != "name":
            raise scanner.refusal("expected a value", line)
        called = scanner.next.text == "(" and not (in_table and scanner.next.spaced)
        return self._named(text, line, called)

    def _named(self, name: str, line: int, called: bool) -> Value:
        if name not in self.variables:
            if name in _NUMBERS:
                return Table(line, [Row(line, [_NUMBERS[name]])])
            if name in _FUNCTIONS and called:
                return self._real(_FUNCTIONS[name], self.matrix(self._operand(False)))
        table = self.variable(name, line)
        if called:
            rows, columns = self.cells(table)
            return Table(line, [Row(row.line, [row.values[c] for c in columns]) for row in rows])
        self._spend(sum(len(row.values) for row in table.rows))
        return Table(line, [Row(row.line, row.values.copy()) for row in table.rows])

    def _literal(self, closer: str, line: int) -> Table:
        scanner, table = self._scanner, Table(line)
        while not scanner.accept(closer):
            start = scanner.next
            if start.kind == "end":
                raise scanner.refusal(f"this table has no closing {closer}", line)
            if start.text in (";", "\n"):
                scanner.take()
            else:
                table.rows.append(Row(start.line, scanner.plain_row() or self._row(closer)))
                self._spend(len(table.rows[-1].values))
            if len(table.rows) > MOST_RECORDS:
                raise scanner.refusal(f"a table has more than {MOST_RECORDS:,} rows", line)
        return table

    def _row(self, closer: str) -> list[Any]:
        scanner, values, ends = self._scanner, [], (";", "\n", "", closer)
        while scanner.next.text not in ends:
            rows = self.table(self.expression(in_table=True), 0).rows
            if len(rows) > 1:
                raise scanner.refusal("a table inside a table is not read")
            values += rows[0].values if rows else []
            if len(values) > MOST_RECORDS:
                raise scanner.refusal(f"a row has more than {MOST_RECORDS:,} values")
            if not (scanner.accept(",") or scanner.next.spaced or scanner.next.text in ends):
                raise scanner.refusal(f"expected a blank, a comma or {closer} after a value")
        return values

    def _combine(self, symbol: str, left: Matrix, right: Matrix) -> Matrix:
        lone = (left.size == 1, right.size == 1)
        if not {"*": any(lone), "/": lone[1], "^": all(lone)}.get(symbol, True):
            raise self._scanner.refusal(f"matrix algebra is not read; .{symbol} works by element")
        if not any(lone) and left.shape != right.shape:
            raise self._scanner.refusal(f"the two sides of {symbol} differ in size")
        return self._real(_OPERATORS[symbol][1], left, right)

    def _real(self, function: Callable[..., Matrix], *arguments: Matrix) -> Matrix:
        try:
            with np.errstate(all="ignore", invalid="raise"):
                return function(*arguments)
        except FloatingPointError:
            raise self._scanner.refusal("the result is not a real number") from None

    def _spend(self, values: int) -> None:
        self._budget -= values
        if self._budget < 0:
            raise self._scanner.refusal(
                "too many values, or too much arithmetic for the file's size"
            )
