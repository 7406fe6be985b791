"""Names, or refuses, the tables and options of a net that are not modelled."""

from optplace.cases.errors import InputError
from optplace.cases.pandapower.net import Frame, Net, Row, refusal

_READ = {
    *("bus", "switch", "line", "trafo", "trafo3w", "impedance", "dcline", "svc", "ssc", "tcsc"),
    *("ext_grid", "gen", "sgen", "storage", "load", "motor", "shunt", "ward", "xward"),
    *("asymmetric_load", "asymmetric_sgen", "poly_cost", "pwl_cost", "controller"),
    *("trafo_characteristic_table", "shunt_characteristic_table"),
    *("q_capability_curve_table", "q_capability_characteristic"),
}
_CONVERTERS = ("vsc", "vsc_stacked", "vsc_bipolar", "b2b_vsc", "bi_vsc")
# runpp fails where one of these is NaN.
_NEEDED = {
    **dict.fromkeys(("load", "sgen", "storage"), ("q_mvar", "scaling")),
    "gen": ("scaling",),
    "ext_grid": ("va_degree",),
    "shunt": ("p_mw", "step"),
    "line": ("c_nf_per_km", "g_us_per_km", "parallel"),
    "trafo": ("pfe_kw", "i0_percent", "shift_degree", "parallel"),
    "trafo3w": ("pfe_kw", "i0_percent", "shift_mv_degree", "shift_lv_degree"),
}
_OPTIONS = {
    *("calculate_voltage_angles", "consider_line_temperature", "enforce_p_lims"),
    *("neglect_open_switch_branches", "switch_rx_ratio", "trafo3w_losses", "trafo_model"),
    *("voltage_depend_loads", "distributed_slack", "tdpf"),
    # These say how pandapower solves, or what it reports.
    *("algorithm", "check_connectivity", "init", "init_va_degree", "init_vm_pu", "lightsim2grid"),
    *("max_iteration", "numba", "only_v_results", "permc_spec", "recycle", "tolerance_mva"),
    *("use_umfpack", "v_debug", "tdpf_delay_s", "tdpf_update_r_theta"),
}


def survey(net: Net) -> None:
    """Go through all that the net holds."""
    if "p_kw" in net.columns("load"):
        raise InputError(
            "the net has the kW and signs of pandapower 1. Open it in a later pandapower, and "
            "save it again with `to_json`."
        )
    for table in _CONVERTERS:
        net.each(table, _refuse_converter)
    for table, frame in net.entries.items():
        known = table in _READ or table in _CONVERTERS
        if isinstance(frame, Frame) and frame.index and not known:
            net.note("Tables that are not modelled, and left out", table)
    net.each("controller", lambda row: _note_controller(net, row))
    _note_gaps(net)
    for option in ("distributed_slack", "tdpf"):
        if net.options.flag(option):
            raise InputError(
                f"user_pf_options: {option} is not modelled, and leaving it out would change the "
                "answer. To go on without it, set it to False."
            )
    for option, value in net.options.cells.items():
        if option not in _OPTIONS and value is not False and option != "enforce_q_lims":
            net.note("These user_pf_options are not followed", str(option))


def _note_gaps(net: Net) -> None:
    what = "These are NaN, on which runpp fails, and count as 0, or as 1 if they are factors"
    for table, needed in _NEEDED.items():
        for column in (column for column in needed if column in net.columns(table)):
            for row in net.rows(table):
                if column not in row.cells and row.cells.get("in_service") != 0:
                    net.note(what, f"{column} of {row.label}")


def _refuse_converter(row: Row) -> None:
    if row.in_service:
        raise refusal("pandapower's model of a converter")


def _note_controller(net: Net, row: Row) -> None:
    if row.in_service:
        net.note(
            "Controllers do not run, as in a plain runpp, so settings stay as stored", row.label
        )
