"""The result of `place` over a profile."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optplace._report.report import Chart
from optplace._report.table import Table
from optplace._studies.opf.assumptions import assumption_sentences
from optplace._studies.opf.year.account import Account
from optplace._studies.opf.year.dispatch import YearDispatch
from optplace._studies.opf.year.outages import outage_keys, outage_sentences, outage_tables
from optplace._studies.opf.year.study import comparison
from optplace._studies.place.result import PlaceResult


@dataclass(kw_only=True, repr=False, eq=False)
class YearPlaceResult(PlaceResult):
    """The best placement is solved on every row. The others' values are estimates."""

    _account: Account
    _years: list[YearDispatch]  # the ranking

    @property
    def _fewer_unsolved(self) -> int:
        year = self._account.year
        return int(np.isnan(year.column("before")).sum()) - year.unsolved

    def _keys(self) -> dict[str, Any]:
        keys = super()._keys()
        for placement, dispatch in zip(keys["ranking"], self._years, strict=True):
            placement.update(outage_keys(dispatch))
        own = outage_keys(self._years[0])
        return keys | {"best": keys["best"] | own} | own | self._account.keys()

    def _answer(self) -> list[str]:
        finding, account = self._finding(), self._account
        return [
            *finding[:2],
            *(account.sentences() if self._effect > 0 else []),
            *finding[2:],
            *(account.sentences() if self._effect <= 0 else []),
            *outage_sentences(self._years[0]),
            self._effort(),
            *assumption_sentences(self._design),
            *account.assumptions(),
        ]

    def _comparison(self) -> str:
        return comparison(self._account)

    def _charts(self) -> list[Chart]:
        from optplace._studies.opf.year.charts import year_charts

        charts = super()._charts()
        search = [each for each in charts if each.name in ("ranking", "convergence")]
        own = year_charts(self._account, [each for each in charts if each not in search])
        return [own[0], *search[:1], *own[1:], *search[1:]]

    def _tables(self) -> list[Table]:
        devices, ranking, *of_row = super()._tables()
        title = "The best placements tried"
        if self._account.sampled:
            title += "; all but the first are estimated from the periods"
        own = [*self._account.tables(), *outage_tables(self._years[0])]
        return [devices, replace(ranking, title=title), *own, *self._account.of_shown_row(of_row)]
