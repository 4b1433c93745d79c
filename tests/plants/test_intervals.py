from itertools import combinations
from random import Random

import pytest

from forebay.engine.resources.psh.intervals import merged_intervals


def by_brute_force(ranges):
    subsets = (subset for size in range(1, len(ranges) + 1) for subset in combinations(ranges, size))
    merged = []
    for low, high in sorted(tuple(map(sum, zip(*subset, strict=True))) for subset in subsets):
        if merged and low <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], high))
        else:
            merged.append((low, high))
    return merged


def test_the_papers_three_units():
    assert merged_intervals([(100, 200)] * 3) == [(100, 600)]
    assert merged_intervals([(195, 205)] * 3) == [(195, 205), (390, 410), (585, 615)]


@pytest.mark.parametrize("seed", range(100))
def test_merging_equals_brute_force(seed):
    random = Random(seed)
    lows = [random.randint(0, 60) for _ in range(random.randint(0, 8))]
    ranges = [(low, low + random.choice([0, 0, 1, 3, 20])) for low in lows]
    assert merged_intervals(ranges) == by_brute_force(ranges)


def test_thirty_units_need_no_enumeration():
    assert merged_intervals([(100, 100)] * 30) == [(100 * count, 100 * count) for count in range(1, 31)]
