"""PyPSA's netCDF files."""

import gzip
import io
import math

import pytest

from forebay import CaseError, load_case
from forebay.formats import TooLargeError, read_case
from forebay.formats.pypsa.files import netcdf

from .pypsa_networks import SIX_BUS, SIX_BUS_SOLVED

h5py = pytest.importorskip("h5py")

DATA = gzip.decompress(SIX_BUS_SOLVED.read_bytes())


def with_variables(**variables):
    """A dict gives the arguments of a data set."""
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        for name, value in ({"buses_i": ["b"]} | variables).items():
            if isinstance(value, dict):
                file.create_dataset(name, **value)
            else:
                file[name] = value
    return content.getvalue()


def test_a_solved_network_reads_as_its_csv_files():
    assert read_case(DATA, max_bytes=1_000_000) == load_case(SIX_BUS)


def test_scigrid_is_the_same_in_both_forms(shared_data):
    folder, file = (load_case(shared_data / "pypsa" / name) for name in ("scigrid-de", "scigrid-de.nc"))
    assert (len(file.network.buses), len(file.batteries)) == (585, 38)
    assert file.model_dump(exclude={"import_warnings"}) == folder.model_dump(exclude={"import_warnings"})


def test_piecewise_costs_are_by_breakpoint_generator_and_axis():
    curves = {
        "breakpoint": [0, 1, 2],
        "generators_pw_marginal_cost_i": ["x", "y"],
        "generators_pw_marginal_cost_attr_i": ["p_pu", "marginal_cost"],
        "generators_pw_marginal_cost": [[[0, 0], [0, 0]], [[0.5, 40], [1, 7]], [[1, 10], [math.nan] * 2]],
    }
    fleet = {"generators_i": ["x", "y"], "generators_bus": ["b", "b"], "generators_p_nom": [100.0, 10.0]}
    units = read_case(with_variables(**fleet, **curves)).thermal_units
    assert [[(point.mw, point.cost) for point in unit.cost.points] for unit in units] == [
        [(0, 0), (50, 2000), (100, 2500)],
        [(0, 0), (10, 70)],
    ]


def test_capacity_expansion_is_refused(shared_data):
    with pytest.raises(CaseError, match="s_nom_extendable: Forebay cannot represent capacity expansion"):
        load_case(shared_data / "pypsa" / "ac-dc-meshed.nc")


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"loads_i": ["town"], "loads_bus": ["z"]}, "loads, entry 'town', column bus: 'z' is not the name"),
        ({"buses_v_nom": [1.0, 2.0]}, "buses_v_nom: it has 2 values where 1 are expected"),
        ({"loads_bus": ["b"]}, "loads_i is missing"),
        ({"scenario": ["wet", "dry"]}, "cannot represent scenarios"),
        ({"investment_periods": [2030]}, "cannot represent investment periods"),
        ({"buses_i": {"shape": (1,), "dtype": "f8", "compression": "lzf"}}, "unusual compression"),
    ],
)
def test_faults(variables, message):
    with pytest.raises(CaseError, match=message):
        read_case(with_variables(**variables))


def test_a_file_cannot_draw_on_another(tmp_path):
    other = tmp_path / "other.nc"
    other.write_bytes(DATA)
    stored_outside = {"shape": (1,), "dtype": "f8", "external": [(str(other), 0, 8)]}
    for variable in (h5py.ExternalLink(str(other), "buses_v_nom"), stored_outside):
        with pytest.raises(CaseError, match="buses_v_nom refers to another place"):
            read_case(with_variables(buses_v_nom=variable))


def test_a_small_file_of_a_huge_table_is_not_unpacked():
    data = with_variables(loads_t_p_set={"shape": (10**6, 10**6), "dtype": "f8", "chunks": (10, 10)})
    with pytest.raises(TooLargeError):
        read_case(data, max_bytes=1_000_000)
    with pytest.raises(CaseError, match="too large"):
        load_case(data)


@pytest.mark.parametrize(
    ("data", "message"),
    [(DATA[:5000], "damaged or cut short"), (b"CDF\x01\0\0", "netCDF-3")],
    ids=["cut", "old"],
)
def test_files_that_cannot_be_opened(data, message):
    with pytest.raises(CaseError, match=message):
        read_case(data)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setattr(netcdf, "find_spec", lambda name: None)
    with pytest.raises(CaseError, match=r"install forebay\[netcdf\]"):
        read_case(DATA)
