"""The documents of a run, each made from the record alone."""
