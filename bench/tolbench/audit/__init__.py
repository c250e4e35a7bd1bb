"""Auditing a model, and checking an answer: did tolerance change the result?

The work goes one way: read (`parameters`), solve (`answers`), judge (`judge/`), repair (`repair/`)
and word (`wording/`). `audit_model` and `check_solution` call those steps in that order.
"""
