"""From a `System` to state variables and transition rules, by symbolic execution of each event.

An event is run on an unknown state. Wherever its outcome depends on that state or on chance, the run branches. Each
branch gives one rule: its path condition is the guard, and its changes are the updates.
"""
