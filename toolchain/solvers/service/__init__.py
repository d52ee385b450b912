"""Chains with tests, or with states that are down and not dead. docs/availability.md derives their bounds."""
