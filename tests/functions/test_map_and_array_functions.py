"""The `map` and `array` namespaces."""

import pytest

from tests.outcomes import outcome

TWO_MAPS = "(map { 1: 'a' }, map { 1: 'b', 2: 'c' })"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (f"map:merge({TWO_MAPS})", 'map{1:"a",2:"c"}'),
        (f"map:merge({TWO_MAPS}, map {{ 'duplicates': 'use-last' }})", 'map{1:"b",2:"c"}'),
        (f"map:merge({TWO_MAPS}, map {{ 'duplicates': 'combine' }})?1", '"a", "b"'),
        (f"map:merge({TWO_MAPS}, map {{ 'duplicates': 'reject' }})", "FOJS0003"),
        ("map:merge((), map { 'duplicates': 'other' })", "FOJS0005"),
        ("map { 3: 0, 1: 0, 2: 0 } => map:remove(3) => map:put(3, 0) => map:keys()", "1, 2, 3"),
        ("map { 1: 'a' } ! (.(1.0), .(1e0), .(true()), .('1'))", '"a", "a"'),
        (
            "map:contains(map { 0.1: () }, 0.1e0), map:contains(map { 0.5: () }, 0.5e0)",
            "false(), true()",
        ),
        ("map:get(map:entry(xs:float('NaN'), 1), xs:double('NaN'))", "1"),
        ("map:size(map { xs:time('10:00:00'): 1, xs:time('10:00:00Z'): 2 })", "2"),
        (
            "map:find([map { 1: map { 1: 'a' } }, map { 2: [map { 1: () }] }], 1)",
            '[map{1:"a"},"a",()]',
        ),
        ("map:for-each(map { 1: 2, 3: 4 }, function($k, $v) { $k * $v })", "2, 12"),
        ("data(map {})", "FOTY0013"),
    ],
)
def test_maps(db, query, expected):
    assert outcome(db, query) == expected


@pytest.mark.parametrize(("policy", "expected"), [("use-first", "7"), ("combine", "7, 0, 1")])
def test_merging_a_few_entries_leaves_a_large_map_as_it_was(db, policy, expected):
    query = f"""
        let $large := map:merge((1 to 100) ! map:entry(., .))
        let $merged := map:merge(
            ($large, map {{ 7: 0, 101: 0 }}, map {{ 7: 1 }}), map {{ 'duplicates': '{policy}' }})
        return ($merged(7), map:size($merged), $large(7), map:size($large))
    """
    assert outcome(db, query) == f"{expected}, 101, 7, 100"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("array:put([1, 2], 2, ()), array:append([1], (2, 3))", "[1,()], [1,(2,3)]"),
        ("array:subarray([1, 2, 3], 2), array:subarray([1], 2, 0)", "[2,3], []"),
        ("array:subarray([1], 1, 2)", "FOAY0001"),
        ("array:subarray([1], 1, -1)", "FOAY0002"),
        ("array:remove([1, 2, 3, 4], (3, 1, 3)), array:insert-before([1], 2, 2)", "[2,4], [1,2]"),
        ("array:head([(1, 2)]), array:tail([1, 2]) => array:append(3)", "1, 2, [2,3]"),
        ("array:tail([])", "FOAY0001"),
        ("array:get([1], 0)", "FOAY0001"),
        ("[1](1.0)", "XPTY0004"),
        ("array:join(([1], [], [2])) => array:reverse()", "[2,1]"),
        ("array:flatten([1, [[], (2, [3])]]), data([[4], 5])", "1, 2, 3, 4, 5"),
        ("array:for-each([(), (1, 2)], count#1), array:filter([0, 1], boolean#1)", "[0,2], [1]"),
        (
            "array:fold-left([1, 2], 0, concat#2), array:fold-right([1, 2], 0, concat#2)",
            '"012", "120"',
        ),
        ("array:for-each-pair([1, 2], [3], function($a, $b) { $a + $b })", "[4]"),
        (
            "array:sort([(1, 2), 1, (), (0, 9)]), array:sort([-2, 1], (), abs#1)",
            "[(),(0,9),1,(1,2)], [1,-2]",
        ),
        ("array:sort([1, 'a'])", "XPTY0004"),
    ],
)
def test_arrays(db, query, expected):
    assert outcome(db, query) == expected
