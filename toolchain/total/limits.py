"""How large a description may be. docs/total.md lists these."""

MAX_TEXT_BYTES = 2_000_000
MAX_UNPACKED_BYTES = 20_000_000
MAX_VALUES = 100_000  # in a YAML file with its aliases written out, or in a sheet
MAX_YAML_DEPTH = 10

MAX_COUNT = 10_000  # parts of a component, or spares
MAX_GROUPS = 1_000  # components, with each copy counted
MAX_SIZE = 1_000  # elements of an array, or parts that are told apart
MAX_VALUE = 32_767  # of a variable or `prune_after`: the most that NASA's ASSIST holds
MAX_WHOLE = 2**31 - 1  # anything that a condition computes

MAX_DEPTH = 80  # operators within operators; leaves room for those that the generated file adds
MAX_TERMS = 200_000  # in all conditions and dependencies, written out for each copy
MAX_CASES = 20_000  # ways in which all events can turn out; each is a rule at most
MAX_STEPS = 400_000  # choices and effects followed to find those
