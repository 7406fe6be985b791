import pytest

import optplace
from optplace.cases import InputError, load

RAW = """\
0, 100.0, 33, 0, 0, 50.0
Title

1,'A',230,3
7,'B',230,2
0
7,'1',1,,,100,20
0
0
1,'1',50,0,99,-99,1.0,0,100,0,0.2,0,0,1,1,100,200,0
7,'1',25,0,99,-99,1.0,0,100,0,0.2,0,0,1,1,100,200,0
7,'G2',25,0,99,-99,1.0,0,100,0,0.2,0,0,1,1,100,200,0
0
1,7,'1',0,0.1,0,120
0
Q
"""
HEAD = 'format = 1\nnetwork = "сеть 1.RAW"\n'
CLEAN = "site,quadratic,linear,constant\n1,0.05,20,1234.5\n7,0.1,20,0\n7:G2,0.1,20,0\n"


@pytest.fixture
def priced(tmp_path, load_text):
    def priced(content, encoding="utf-8"):
        (tmp_path / "сеть 1.RAW").write_text(RAW)
        (tmp_path / "费用 a.CSV").write_bytes(content.encode(encoding))
        return load_text(HEAD + 'costs = "费用 a.CSV"', "priced.TOML")

    return priced


def test_dispatch_has_equal_marginal_costs(priced):
    # No losses: 50, 25 and 25 MW each cost 25 $/MWh at the margin.
    result = optplace.opf(priced(CLEAN)).to_dict()
    assert result["value"] == pytest.approx(1234.5 + 2000 + 125 + 2 * 62.5)


def test_a_raw_file_alone_serves_the_other_objectives(priced, tmp_path):
    priced(CLEAN)
    case = load(tmp_path / "сеть 1.RAW")
    with pytest.raises(InputError, match=r"costs = .*\[\[cost\]\]"):
        optplace.opf(case)
    value = {
        objective: optplace.opf(case, objective=objective).to_dict()["value"]
        for objective in ("losses", "congestion", "loadability")
    }
    assert value["losses"] == pytest.approx(0, abs=1e-4)
    assert value["congestion"] < 0.01
    assert 5 < value["loadability"] <= 5.2  # 400 MW at the bus, and a line of 120 MVA


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        CLEAN.replace(",", "\t").replace("\n", "\r"),
        "sep=;\nCoûts, 2024;;\n\n" + CLEAN.replace(",", ";").replace("\n", ";\n;;;\n"),
        CLEAN.replace("1234.5", '"1,234.50"'),
        CLEAN.replace("\n", ",a,b\n").replace("a,b", "Name,Remarks", 1),
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1\xa0234"),
        (
            "C1 [$/MWh];BUS;Id;Constant ($/h);Quadratic ($/MW²h)\n"
            "20;1;1;1.234,5;0,05\n20;7;1;;0,1\n20;7;g2;0;1E-1"
        ),
    ],
)
def test_every_form_gives_the_same_case(priced, content, encoding):
    assert priced(content, encoding) == priced(CLEAN)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('site,linear\n1,"1,234"', "line 2: linear: '1,234' is ambiguous"),
        ("site;linear\n1;1.234", "ambiguous"),
        ("site;linear\n1;1,234\n7;0.5", "ambiguous"),
        ("site,linear\n1,1,234", "no heading"),
        ("site,linear,constant\n1,2", "fewer cells"),
        ("site,LINAER\n1,2", "Did you mean 'linear'"),
        ("site,linear ($/kWh)\n1,2", r"in \$/MWh"),
        ("site,linear (€/MWh),constant ($/h)\n1,2,3", "both"),
        ("site,linear,c1\n1,2,3", "two columns"),
        ("site,linear\n6,2", "line 2: .*no bus 6. The nearest number is 7"),
        ("site,linear\n7:2,2", "only 1, G2"),
        ("site,linear\n7,2\n7:1,3", "line 3: .*already in .*line 2"),
        ("site,mw1,cost1,mw2\n7,0,0,5", "cost2 is missing"),
        ("7,2\nsite,linear\n1,2", "above the header"),
        ("1,2", "no header"),
    ],
)
def test_refusals(priced, content, message):
    with pytest.raises(InputError, match=message):
        priced(content)


def test_other_numbers_settle_the_decimal_mark(priced):
    case = priced("site;linear (€/MWh)\n1;1,234\n7;0,5")
    assert case.generators[0].cost.polynomial == (1.234, 0)
    assert "not converted" in case.warnings[-1]
