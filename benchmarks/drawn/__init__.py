"""Verify units and benches drawn over all that the methodologies allow.

See docs/metrologist/verdicts.md.

The drawers take their figures from the methodologies, and import nothing of the code under test.
"""
