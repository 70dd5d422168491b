"""The optimized evaluator: each expression is evaluated once for a whole batch of tuples.

It may evaluate more than the reference would, and in another order. So it never reports an error:
on any, `entry` hands the expression to the reference evaluator, which decides.
"""
