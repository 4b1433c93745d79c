"""Small PyPSA networks. In each, the attributes that it is named after change the optimum."""

from itertools import zip_longest
from pathlib import Path

SIX_BUS = Path(__file__).parent / "pypsa_data" / "six-bus"
# The same, exported by PyPSA with its results.
SIX_BUS_SOLVED = SIX_BUS.with_name("six-bus-solved.nc.gz")


def table(*rows):
    return "\n".join(rows) + "\n"


def by_snapshot(**columns):
    rows = enumerate(zip(*columns.values(), strict=True))
    return table("," + ",".join(columns), *(",".join(map(str, (index, *cells))) for index, cells in rows))


def cost_curves(**curves):
    """From each generator's marginal cost by p_pu."""
    columns = [list(axis) for curve in curves.values() for axis in (curve, curve.values())]
    return table(
        "name," + ",".join(f"{name},{name}" for name in curves),
        "attribute" + ",p_pu,marginal_cost" * len(curves),
        "breakpoint" + ",," * len(curves),
        *(",".join(map(str, (n, *cells))) for n, cells in enumerate(zip_longest(*columns, fillvalue=""))),
    )


def snapshots(objective=1, stores=1, generators=1):
    weights = {"objective": objective, "stores": stores, "generators": generators}
    columns = {kind: each if isinstance(each, list) else [each] * 6 for kind, each in weights.items()}
    return by_snapshot(snapshot=range(6), **columns)


def network(**tables):
    """Six snapshots of load at bus b. `loads__p_set` stands for loads-p_set.csv, and None for no file."""
    usual = {
        "snapshots": snapshots(),
        "buses": table("name", "b"),
        "loads": table("name,bus", "town,b"),
        "loads__p_set": by_snapshot(town=[60, 150, 210, 40, 20, 170]),
        "generators": table("name,bus,p_nom,marginal_cost", "cheap,b,100,10", "dear,b,300,70"),
    }
    return {
        f"{name.replace('__', '-')}.csv": text for name, text in (usual | tables).items() if text is not None
    }


def triangle(**tables):
    """Cheap power at a reaches the load at b directly, or through c."""
    usual = {
        "buses": table("name,v_nom", "a,110", "b,110", "c,220"),
        "generators": table("name,bus,p_nom,marginal_cost", "cheap,a,300,10", "dear,b,300,70"),
        "lines": table("name,bus0,bus1,x,s_nom", "ab,a,b,10,50", "ac,a,c,5,200", "cb,c,b,30,200"),
    }
    return network(**usual | tables)


_STORAGE = "name,bus,p_nom,max_hours,efficiency_store,efficiency_dispatch"
# With storage, if only an empty store, the objective's weights scale the costs and not the periods.
_UNEVEN_WEIGHTS = {"snapshots": snapshots([1, 2, 1, 3, 1, 2]), "stores": table("name,bus,e_nom", "none,b,0")}
_TWO_LINES = table("name,bus0,bus1,x,s_nom", "ab,a,b,10,50", "ac,a,c,5,200")
_FUELS = table(
    "name,bus,p_nom,marginal_cost,carrier,efficiency,committable",
    "coal,b,150,10,coal,0.4,True",
    "gas,b,150,40,gas,0.5,False",
    "clean,b,300,90,,1,False",
)

NETWORKS = {
    "one snapshot": network(snapshots=None, loads=table("name,bus,p_set", "town,b,130"), loads__p_set=None),
    "series": network(
        generators__p_max_pu=by_snapshot(cheap=[1, 0.5, 0.2, 1, 0, 0.9]),
        generators__p_min_pu=by_snapshot(dear=[0.1, 0, 0, 0.05, 0, 0]),
        generators__marginal_cost=by_snapshot(dear=[70, 5, 80, 60, 50, 90]),
        generators__p_set=by_snapshot(cheap=["", 30, "", "", "", 45]),
    ),
    "signs and consumers": network(
        loads=table(
            "name,bus,p_set,sign,active", "town,b,0,-1,True", "roof,b,15,1,True", "shut,b,99,-1,False"
        ),
        generators=table(
            "name,bus,p_nom,p_min_pu,p_max_pu,marginal_cost,sign,active",
            "cheap,b,100,0,1,10,1,True",
            "shedding,b,inf,0,1,0.2,0.001,True",
            "smelter,b,30,-1,0,25,1,True",
            "boiler,b,20,0,1,-15,-1,True",
            "border,b,40,-1,1,35,1,True",
            "retired,b,500,0,1,1,1,False",
        ),
    ),
    "quadratic": network(
        snapshots=snapshots(2, 2, 2),
        generators=table(
            "name,bus,p_nom,marginal_cost,marginal_cost_quadratic", "x,b,200,10,0.2", "y,b,200,20,0.1"
        ),
    ),
    "commitment": network(
        snapshots=snapshots(0.5, 0.5, 0.5),
        generators=table(
            "name,bus,p_nom,p_min_pu,marginal_cost,committable,start_up_cost,shut_down_cost,stand_by_cost,"
            "min_up_time,min_down_time,up_time_before,down_time_before",
            "resting,b,100,0.5,10,True,100,40,30,1,3,1,1",
            "running,b,80,0.2,90,True,50,70,200,4,1,1,0",
            "cold,b,90,0.5,20,True,300,10,5,2,3,0,0",
            "dear,b,300,0,120,False,999,999,999,0,0,1,0",
        ),
    ),
    "commitment with series": network(
        generators=table(
            "name,bus,p_nom,p_min_pu,marginal_cost,committable,start_up_cost",
            "cheap,b,160,0.2,10,True,100",
            "told,b,50,0.2,95,True,30",
            "dear,b,300,0,70,False,0",
        ),
        generators__p_max_pu=by_snapshot(cheap=[1, 0, 0.6, 1, 1, 0.9]),
        generators__p_min_pu=by_snapshot(cheap=[0.2, 0.2, 0.2, 0.3, 0.1, 0.2]),
        generators__p_set=by_snapshot(told=[0, "", 25, "", "", ""]),
    ),
    "ramps": network(
        snapshots=snapshots(3, 3, 3),
        generators=table(
            "name,bus,p_nom,marginal_cost,ramp_limit_up,ramp_limit_down,p_init",
            "slow,b,100,10,0.2,0.4,5",
            "unknown,b,60,20,0.3,,",
            "dear,b,300,70,,,",
        ),
    ),
    "ramps with commitment": network(
        generators=table(
            "name,bus,p_nom,p_min_pu,marginal_cost,committable,up_time_before,p_init,"
            "ramp_limit_up,ramp_limit_down,ramp_limit_start_up,ramp_limit_shut_down",
            "starting,b,120,0.3,10,True,0,,0.2,0.4,0.4,0.5",
            "stopping,b,60,0.2,99,True,2,55,0.5,0.3,0.5,0.3",
            "dear,b,300,0,70,False,1,,,,,",
        ),
    ),
    "least output at a start": network(
        generators=table(
            "name,bus,p_nom,p_min_pu,marginal_cost,committable,up_time_before,ramp_limit_down",
            "cheap,b,100,0.1,10,True,0,0.3",
            "dear,b,300,0,70,False,1,",
        ),
    ),
    "costs by snapshot": network(
        **_UNEVEN_WEIGHTS,
        generators=table(
            "name,bus,p_nom,p_min_pu,marginal_cost,committable,start_up_cost",
            "gas,b,160,0.2,0,True,100",
            "border,b,40,-1,0,False,0",
            "dear,b,300,0,70,False,0",
        ),
        generators__marginal_cost=by_snapshot(gas=[10, 90, 20, 30, 10, 65], border=[5, 80, 60, 50, -9, 75]),
        generators__stand_by_cost=by_snapshot(gas=[0, 50, 100, 2000, 30, 900]),
    ),
    "quadratic costs by snapshot": network(
        generators__marginal_cost_quadratic=by_snapshot(cheap=[0.2, 0.5, 0, 2, 1, 0.4])
    ),
    "ramps between limits that move": network(
        generators=table(
            "name,bus,p_nom,marginal_cost,ramp_limit_up,ramp_limit_down,p_max_pu,p_init",
            "derated,b,100,10,0.2,0.3,1,40",
            "hot,b,50,99,0.5,0.3,0.8,50",
            "dear,b,300,70,,,1,",
        ),
        generators__p_max_pu=by_snapshot(derated=[1, 1, 0.3, 1, 1, 0.9]),
        generators__p_min_pu=by_snapshot(derated=[0, 0.1, 0, 0.35, 0, 0]),
    ),
    "a stop in the first snapshot": network(
        generators=table(
            "name,bus,p_nom,p_min_pu,marginal_cost,committable,ramp_limit_shut_down",
            "leaving,b,40,0.5,200,True,0.2",
            "staying,b,30,0.5,12,True,0.2",
            "cheap,b,100,0,10,False,",
            "dear,b,300,0,70,False,",
        ),
    ),
    "consumers with commitment or ramps": network(
        generators=table(
            "name,bus,p_nom,p_min_pu,marginal_cost,sign,committable,start_up_cost,min_up_time,"
            "ramp_limit_up,ramp_limit_down,p_init",
            "furnace,b,50,0.6,-60,-1,True,200,2,,,",
            "boiler,b,40,0,-45,-1,False,0,0,0.2,0.6,30",
            "cheap,b,100,0,10,1,False,0,0,,,",
            "dear,b,300,0,70,1,False,0,0,,,",
        ),
    ),
    "piecewise costs": network(
        **_UNEVEN_WEIGHTS,
        generators=table(
            "name,bus,p_nom,p_min_pu,marginal_cost,committable,stand_by_cost,sign",
            "dented,b,100,0.3,999,True,150,1",
            "convex,b,200,0,0,False,77,1",
            "boiler,b,30,0,0,False,0,-1",
            "dear,b,300,0,45,False,0,1",
        ),
        generators__marginal_cost__pw=cost_curves(
            dented={0: 0, 0.5: 40, 0.8: 10, 1: 30},
            convex={0: 0, 0.4: 20, 1: 50},
            boiler={0: 0, 0.5: -48, 1: -25},
        ),
    ),
    "storage": network(
        snapshots=snapshots(2, 2, 2),
        storage_units=table(
            f"{_STORAGE},standing_loss,state_of_charge_initial,cyclic_state_of_charge,marginal_cost,p_min_pu",
            "leaky,b,20,4,0.9,0.8,0.05,70,False,2,-0.5",
            "cyclic,b,30,3,0.95,0.9,0.02,10,True,0,-1",
            "pumpless,b,10,9,0,0.9,0,25,False,0,0",
        ),
    ),
    "storage with set points": network(
        storage_units=table(_STORAGE, "level,b,30,2,0.9,0.9", "power,b,20,4,1,1"),
        storage_units__state_of_charge_set=by_snapshot(level=["", "", 20, "", "", 35]),
        storage_units__p_set=by_snapshot(power=["", -5, "", 3, "", ""]),
    ),
    "stores": network(
        snapshots=snapshots(0.5, 0.5, 0.5),
        stores=table(
            "name,bus,e_nom,e_min_pu,e_initial,e_cyclic,standing_loss,marginal_cost",
            "tank,b,30,0.2,25,False,0.1,4",
            "loop,b,12,0,0,True,0,0",
        ),
    ),
    "weights that differ": network(
        snapshots=snapshots([4, 1, 6, 2, 2, 3], 2, [1, 2, 3, 1, 2, 1]),
        generators=table(
            "name,bus,p_nom,marginal_cost,e_sum_min,e_sum_max",
            "cheap,b,100,10,-inf,600",
            "dear,b,300,70,-inf,inf",
            "contract,b,50,95,80,inf",
        ),
        storage_units=table(f"{_STORAGE},marginal_cost", "cell,b,20,3,1,1,3"),
    ),
    "emissions": network(
        snapshots=snapshots(2, 2, 3),
        generators=_FUELS,
        carriers=table("name,co2_emissions", "coal,0.34", "gas,0.2"),
        global_constraints=table("name,sense,constant", "cap,<=,800"),
    ),
    "output of a carrier": network(
        generators=_FUELS,
        global_constraints=table(
            "name,type,carrier_attribute,sense,constant", "take,operational_limit,gas,==,333"
        ),
    ),
    "voltages": triangle(lines__s_max_pu=by_snapshot(ab=[1, 0.7, 0.9, 0.2, 1, 1.1])),
    "line types": triangle(
        line_types=table("name,x_per_length,r_per_length", "ours,0.5,0.1"),
        lines=table(
            "name,bus0,bus1,type,x,length,num_parallel,s_nom,active",
            "ab,a,b,243-AL1/39-ST1A 110.0,99,40,2,50,True",
            "ac,a,c,ours,0,12,1,200,True",
            "cb,c,b,,30,70,3,200,True",
            "planned,a,b,,1,0,1,900,False",
        ),
    ),
    "direct current": triangle(
        buses=table("name,v_nom,carrier", "a,320,DC", "b,320,DC", "c,320,DC"),
        lines=table("name,bus0,bus1,x,r,s_nom", "ab,a,b,9,2,50", "ac,a,c,1,3,200", "cb,c,b,1,1,200"),
    ),
    "tap and shift": triangle(
        lines=_TWO_LINES,
        transformers=table("name,bus0,bus1,x,b,s_nom,tap_ratio,phase_shift", "ab,c,b,0.1,0.2,150,1.1,-1.5"),
    ),
    "transformer types": triangle(
        lines=_TWO_LINES,
        transformer_types=table(
            "name,s_nom,vsc,vscr,phase_shift,tap_neutral,tap_step", "ours,40,10,6,1,2,2.5"
        ),
        transformers=table(
            "name,bus0,bus1,type,num_parallel,tap_position",
            "standard,c,b,100 MVA 220/110 kV,2,4",
            "own,c,b,ours,1,-3",
        ),
    ),
    "angle limit of a line": triangle(
        lines=table(
            "name,bus0,bus1,x,s_nom,v_ang_max", "ab,a,b,10,50,inf", "ac,a,c,5,200,0.7", "cb,c,b,30,200,inf"
        ),
    ),
    "angle limit of a shifter": triangle(
        lines=_TWO_LINES,
        transformers=table("name,bus0,bus1,x,s_nom,phase_shift,v_ang_max", "t,c,b,0.1,150,-1,0.5"),
    ),
    "links": triangle(
        lines=None,
        links=table(
            "name,bus0,bus1,p_nom,p_min_pu", "back,b,a,50,-0.6", "first,a,c,inf,0", "second,c,b,70,0"
        ),
        links__p_max_pu=by_snapshot(second=[1, 1, 0.5, 1, 1, 0.8]),
        links__p_set=by_snapshot(back=["", 10, "", "", "", ""]),
    ),
}
