"""Every version of a map or an array keeps its content, whatever is made from it later."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relxml.model.arrays import Array
from relxml.model.maps import Map

_VERSION = st.one_of(st.just(-1), st.integers(0, 1000))


def pick(versions, choice):
    return versions[choice % len(versions)]


@pytest.mark.parametrize("seed", range(20))
def test_maps_behave_as_copied_dicts(seed):
    draw = random.Random(seed).randrange
    steps = [(-1 if draw(4) else draw(1000), draw(2), draw(41)) for _ in range(200)]
    start = {key: (key,) for key in range(20)}
    versions = [(Map(start.items()), start)]
    for number, (choice, adding, key) in enumerate(steps):
        source, model = pick(versions, choice)
        if adding:
            versions.append((source.put(key, (number,)), {**model, key: (number,)}))
        else:
            versions.append((source.remove(key), {k: v for k, v in model.items() if k != key}))
    for source, model in versions:
        assert [source.get(key) for key in range(41)] == [model.get(key) for key in range(41)]
        assert source.size == len(model)
        assert list(source.items()) == list(model.items())


@given(st.lists(st.tuples(_VERSION, st.sampled_from(["append", "append", "tail", "front"]))))
def test_arrays_behave_as_copied_lists(steps):
    versions = [(Array(), [])]
    for number, (choice, action) in enumerate(steps):
        array, model = pick(versions, choice)
        if action == "append" or not model:
            versions.append((array.append((number,)), [*model, (number,)]))
        elif action == "tail":
            versions.append((array.subarray(2, array.size - 1), model[1:]))
        else:
            versions.append((array.subarray(1, array.size - 1), model[:-1]))
    for array, model in versions:
        assert list(array.members) == model
        assert [array.get(position + 1) for position in range(array.size)] == model
