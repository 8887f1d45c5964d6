"""The plane state that a tensor remembers."""

import json
import pickle

import numpy as np
import pytest

import rmm
from rmm.tensors.planes import common_plane


@pytest.mark.parametrize("plane", ["strain", "stress"])
def test_a_solid_keeps_its_state_when_scaled_or_stored(plane):
    C = rmm.isotropic(1, 0.3, plane)
    wood = rmm.orthotropic(9, 1, 0.3, 1, plane, E3=1, nu13=0.3, nu23=0.3)
    for same in (C, wood, C / 20, 1e9 * C, C.copy(), pickle.loads(pickle.dumps(C))):
        assert common_plane([None, same, np.eye(3)]) == plane


def test_bare_numbers_and_solids_that_disagree_tell_no_state():
    assert common_plane([np.eye(3), rmm.cubic(1, 1, 1), None]) is None
    assert common_plane([rmm.isotropic(1, 0.3), rmm.isotropic(1, 0.3, "stress")]) is None


def test_what_is_computed_from_a_tensor_is_plain():
    C = rmm.isotropic(2, 0)
    assert json.dumps([C.max(), C[2, 2], np.trace(C)]) == "[2.0, 1.0, 5.0]"
    assert type(C @ np.ones(3)) is np.ndarray
