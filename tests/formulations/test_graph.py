import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from optplace.formulations.graph import components


@given(st.lists(st.tuples(st.integers(0, 29), st.integers(0, 29)), max_size=40))
def test_components_are_those_of_scipy(edges):
    starts, ends = np.array(edges, int).reshape(-1, 2).T
    graph = coo_array((np.ones(len(edges)), (starts, ends)), (30, 30))
    assert components(30, starts, ends).tolist() == connected_components(graph, False)[1].tolist()
