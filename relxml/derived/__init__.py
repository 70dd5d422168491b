"""Side tables and text indexes, which change in the same commit as the documents.

A definition is a row path and what each row reads. From the edits of a statement, `changes` follows
those reads backwards to the rows that could notice them, and only these are computed again.
"""
