"""A made-up system of three buses in RTS-GMLC's layout, with two days of two periods."""

_DAYS = ("2020,7,5", "2020,7,6")
_GEN = """\
GEN UID,Bus ID,Unit Type,Category,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min,\
Start Time Cold Hr,Start Time Warm Hr,Start Time Hot Hr,Start Heat Cold MBTU,Start Heat Warm MBTU,\
Start Heat Hot MBTU,Non Fuel Start Cost $,Non Fuel Shutdown Cost $,Fuel Price $/MMBTU,Output_pct_0,\
Output_pct_1,Output_pct_2,Output_pct_3,HR_avg_0,HR_incr_1,HR_incr_2,HR_incr_3,VOM,Pump Load MW,\
Storage Roundtrip Efficiency
coal,101,STEAM,Coal,300,100,4,8,2,48,24,3,300,200,100,50,7,2,0.333333333,0.5,1,NA,12000,9000,10000,NA,1,0,0
gas,201,CT,Gas CT,100,20,2.2,2.2,5,1,0.5,0.25,30,20,10,0,0,4,0.2,1,NA,NA,15000,11000,NA,NA,0,0,0
wind,102,WIND,Wind,80,0,0,0,80,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,0,NA,0,0,0
river,201,HYDRO,Hydro,50,0,0,0,50,0,0,0,0,0,0,0,0,0,1,0,0,NA,3412,0,0,NA,0,0,0
tower,201,CSP,CSP,40,10,1,1,20,1,0.5,0.2,0,0,0,100,60,0,0.25,1,NA,NA,0.8,1,NA,NA,1.1,0,0
cell,102,STORAGE,Storage,20,0,0,0,20,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,0,NA,0,15,85
spinner,101,SYNC_COND,Sync_Cond,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,0,NA,0,0,0
"""
_POINTERS = """\
Simulation,Category,Object,Parameter,Scaling Factor,Data File
DAY_AHEAD,Area,1,MW Load,2850,../timeseries_data_files/Load/load.csv
DAY_AHEAD,Area,2,MW Load,2850,../timeseries_data_files/Load/load.csv
DAY_AHEAD,Generator,wind,PMax MW,80,../timeseries_data_files/WIND/wind.csv
DAY_AHEAD,Generator,river,PMax MW,52,../timeseries_data_files/HYDRO/hydro.csv
DAY_AHEAD,Generator,river,PMin MW,52,../timeseries_data_files/HYDRO/hydro.csv
DAY_AHEAD,Generator,tower_store,Natural_Inflow,40,../timeseries_data_files/CSP/inflow.csv
DAY_AHEAD,Reserve,Reg_Down,Requirement,1,../timeseries_data_files/Reserves/down.csv
REAL_TIME,Generator,wind,PMax MW,80,../timeseries_data_files/WIND/absent.csv
"""
_RESERVES = """\
Reserve Product,Timeframe (sec),Requirement (MW),Eligible Regions,Eligible Device Categories,\
Eligible Device SubCategories,Direction
Spin_Up_R1,600,12,1,(Generator),"(Gas CT,Coal,Wind,CSP)",Up
Reg_Down,300,77,"(1,2)",(Generator),"(Gas CT,Coal,Wind,CSP)",Down
"""


def _series(columns, *values):
    rows = [f"{_DAYS[at // 2]},{at % 2 + 1},{value}" for at, value in enumerate(values)]
    return "\n".join([f"Year,Month,Day,Period,{columns}", *rows, ""])


def rts_files():
    tables = {
        "bus": "Bus ID,MW Load,MW Shunt G,Area\n101,30,0,1\n102,10,0,1\n201,50,0,2\n",
        "branch": "UID,From Bus,To Bus,X,Cont Rating,STE Rating,Tr Ratio\n"
        "A1,101,102,0.1,175,200,0\nAB1,102,201,0.2,400,600,1.03\n",
        "dc_branch": "UID,From Bus,To Bus,MW Load\nDC1,101,201,100\n",
        "gen": _GEN,
        "storage": "GEN UID,Storage,Max Volume GWh,Initial Volume GWh,position\n"
        "tower,tower_store,0.2,0,head\ncell,head,0.06,0.03,head\ncell,tail,9,9,tail\nriver,lake,1,0.5,head\n",
        "reserves": _RESERVES,
        "simulation_objects": "Simulation_Parameters,DAY_AHEAD,REAL_TIME\nPeriod_Resolution,43200,300\n"
        'Reserve_Products,"(Spin_Up, Reg_Down)",(Spin_Up)\n',
        "timeseries_pointers": _POINTERS,
    }
    series = {
        "Load/load": _series("1,2", "160,60", "240,90", "200,70", "280,80"),
        "WIND/wind": _series("wind", 70, 10, 20, 30),
        "Hydro/hydro": _series("river", 5, 6, 7, 8),
        "CSP/inflow": _series("tower", 0, 15, 0, 25),
        "Reserves/down": f"Year,Month,Day,1,2\n{_DAYS[0]},3,4\n{_DAYS[1]},5,6\n",
    }
    return {f"SourceData/{name}.csv": content for name, content in tables.items()} | {
        f"timeseries_data_files/{name}.csv": content for name, content in series.items()
    }
