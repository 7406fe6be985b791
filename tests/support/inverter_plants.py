"""An inverter plant in place of a machine of wscc9."""

from dataclasses import replace

import optplace
from optplace.cases.dynamics import Model


def _figures(text):
    return {name: float(value) for name, value in (word.split("=") for word in text.split())}


_ELECTRICAL = """bus=0 pfflag=0 vflag=1 qflag=1 pqflag=0 vdip=.85 vup=1.15 trv=.02 dbd1=-.05
    dbd2=.05
    kqv=2 iqh1=1.1 iql1=-1.1 vref0=0 tp=.05 qmax=.6 qmin=-.6 vmax=1.1 vmin=.9 kqp=.1 kqi=.3 kvp=1
    kvi=10 tiq=.03 dpmax=9 dpmin=-9 pmax=1.2 pmin=0 imax=1.5 tpord=.04"""
_TABLES = " ".join(f"v{a}{n}={n / 3} i{a}{n}={1 + n / 8}" for a in "qp" for n in (1, 2, 3, 4))
FIGURES = {
    "REGCA1": _figures("""lvplsw=1 tg=.02 rrpwr=10 brkpt=.9 zerox=.4 lvpl1=1.22 volim=1.2 lvpnt1=.8
        lvpnt0=.4 iolim=-1.3 tfltr=.02 khv=.7 iqrmax=99 iqrmin=-99"""),
    "REECB1": _figures(_ELECTRICAL),
    "REECA1": _figures(f"{_ELECTRICAL} pflag=0 iqfrz=.1 thld=.2 thld2=.3 vbias=0 {_TABLES}"),
    "REPCA1": _figures("""bus=9 from_bus=3 to_bus=9 circuit=1 vcflag=1 refflag=1 fflag=1 tfltr=.02
        kp=.5 ki=1 tft=0 tfv=.1 vfrz=.7 rc=0 xc=.02 kc=.02 emax=.1 emin=-.1 dbd1=0 dbd2=0 qmax=2
        qmin=-2 kpg=.2 kig=.3 tp=.1 fdbd1=0 fdbd2=0 femax=9 femin=-9 pmax=2 pmin=0 tg=.1 ddn=20
        dup=20"""),
    "WTDTA1": _figures("h=5 damp=0 htfrac=.85 freq1=1.8 dshaft=1.5"),
    "WTARA1": _figures("ka=.007 theta0=5"),
    "WTPTA1": _figures("""kiw=25 kpw=150 kic=30 kpc=3 kcc=0 tp=.3 thetamax=27 thetamin=-5
        rthetamax=10 rthetamin=-10"""),
    "WTTQA1": _figures("""tflag=0 kpp=1 kip=.3 tp=.05 twref=30 temax=1.2 temin=0 p1=.2
        spd1=.58 p2=.4
        spd2=.72 p3=.6 spd3=.86 p4=.9 spd4=1"""),
}
SOLAR = ("REGCA1", "REECB1", "REPCA1")
WIND = ("REGCA1", "REECA1", "REPCA1", "WTDTA1", "WTARA1", "WTPTA1", "WTTQA1")


def with_plant(names, site="3", case=None, **changes):
    """Each change goes to every model that has such a figure."""
    case = case or optplace.load("wscc9")
    plant = [
        Model(name=n, site=site, parameters={k: changes.get(k, v) for k, v in FIGURES[n].items()})
        for n in names
    ]
    return replace(case, models=(*(m for m in case.models if m.site != site), *plant))
