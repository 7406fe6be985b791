"""The models of wind and solar plants, as `formulations/dynamics/inverters` has them."""

from .blocks import block, by, clip, lag, lead_lag, minus, pi, plus, ratio, times, total
from .diagram import Diagram

FROZEN = "frozen in a dip"
IQ, PITCH = ("−Iqmax", "Iqmax"), ("thetamin", "thetamax")
BY_VOLTAGE, BAND = ratio("1", "Vm"), block("dead band", "dbd1, dbd2")

DRAWINGS = {
    "regca1": Diagram(
        "REGCA1",
        (
            *("Ipcmd", lag("1", "tg", ("", "LVPL"), "rate ≤ rrpwr")),
            *(times(down=by("V", block("0 up to lvpnt0,", "1 from lvpnt1"))), "Ip"),
        ),
        (
            *("V", lag("1", "tfltr"), block("0 up to zerox, lvpl1 at brkpt,", "no limit above")),
            "LVPL, if lvplsw = 1",
        ),
        (
            *("Iqcmd", lag("1", "tg", note="rate iqrmin, iqrmax")),
            total(down=minus("V − volim", clip("0", ""), block("khv"))),
            *(clip("iolim", ""), "Iq"),
        ),
    ),
    "reec-active": Diagram(
        "REECA1 REECB1",
        ("V", lag("1", "trv"), "Vm"),
        (
            *("Pref", times(by("ωg, if pflag = 1"))),
            lag("1", "tpord", ("pmin", "pmax"), "rate dpmin, dpmax"),
            *("Pord", BY_VOLTAGE, clip("0", "Ipmax"), "Ipcmd"),
        ),
    ),
    "reec-reactive": Diagram(
        "REECA1 REECB1",
        (
            *(
                "P",
                lag("Q0/P0", "tp"),
                block("pfflag 1: from the left", "0: from above", up=by("Qext")),
            ),
            *(total(up=plus("qref")), "Qord"),
        ),
        (
            *("Qord", clip("qmin", "qmax"), total(up=minus("Q"))),
            pi("kqp", "kqi", ("vmin", "vmax"), FROZEN),
            "Vord, if vflag = 1",
        ),
        ("Qord", total(up=plus("vbias")), clip("vmin", "vmax"), "Vord, if vflag = 0"),
        ("Vord", total(up=minus("Vm")), pi("kvp", "kvi", IQ, FROZEN), "Iqord, if qflag = 1"),
        ("Qord", BY_VOLTAGE, lag("1", "tiq", note=FROZEN), "Iqord, if qflag = 0"),
        (
            *("Vm", total("−", plus("vref0")), BAND, block("kqv"), clip("iql1", "iqh1"), "Iqinj"),
            *(total(up=plus("Iqord")), clip(*IQ), "Iqcmd"),
        ),
    ),
    "repca1": Diagram(
        "REPCA1",
        (
            *("x", lag("1", "tfltr"), total("−", plus("its start")), BAND, clip("emin", "emax")),
            *(pi("kp", "ki", ("qmin", "qmax"), "frozen under vfrz"), lead_lag("tft", "tfv")),
            "Qext",
        ),
        (
            *("−Δf", block("dead band", "fdbd1, fdbd2")),
            *(block("ddn below 0,", "dup above"), "droop"),
        ),
        (
            *("P", lag("1", "tp"), total("−", plus("its start"), plus("droop"))),
            *(clip("femin", "femax"), pi("kpg", "kig", ("pmin", "pmax")), lag("1", "tg")),
            "Pref, if fflag = 1",
        ),
    ),
    "wttqa1": Diagram(
        "WTTQA1",
        (
            *("P", lag("1", "tp"), "Pf", block("speed curve", "p1, spd1 to p4, spd4")),
            *(lag("1", "twref"), "ωref", total("−", plus("ωg")), "e, if tflag = 0"),
        ),
        ("Pf", total("−", plus("Pref0")), ratio("1", "ωg"), "e, if tflag = 1"),
        ("e", pi("kpp", "kip", ("temin", "temax"), FROZEN), times(by("ωg")), "Pref"),
    ),
    "wtdta1": Diagram(
        "WTDTA1",
        (
            *("Pm / ωt", total(down=minus("@Ts")), ratio("1", "s·2h·htfrac"), "ωt"),
            *(total(up=minus("ωg")), pi("dshaft", "K"), "Ts"),
        ),
        (
            *("Ts", total("+", minus("P / ωg"), minus("damp·Δωg"))),
            *(ratio("1", "s·2h·(1 − htfrac)"), "ωg"),
        ),
    ),
    "wtpta1": Diagram(
        "WTPTA1 WTARA1",
        ("Pord", total(up=minus("Pref0")), "ΔP", pi("kpc", "kic", PITCH), "θc"),
        (
            *("ωt", total("+", minus("ωref"), plus("kcc·ΔP")), pi("kpw", "kiw", PITCH)),
            *(total(up=plus("θc")), lag("1", "tp", PITCH, "rate rthetamin, rthetamax"), "θ"),
        ),
        ("θ", block("ka·θ (θ − theta0)"), total("−", plus("P0")), "Pm"),
    ),
}
