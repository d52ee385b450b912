"""The names that section 4.2 of the TOTAL manual offers to conditions."""

OF_PARTS = {"A": "ACTIVE", "W": "WORKING", "FA": "FAILED", "FP": "PERMANENT", "FT": "TRANSIENT", "WOT": "CAN_FAIL"}
"""The function that each prefix of a single part stands for."""

OF_COMPONENTS = {
    "NI": "INITIAL", "NW": "WORKING", "TWA": "WORKING", "NF": "FAILED", "TFA": "FAILED", "NFP": "PERMANENT",
    "NFT": "TRANSIENT", "NA": "ACTIVE", "TA": "ACTIVE", "NWOT": "CAN_FAIL",
}  # fmt: skip

OF_ONE_POOL = {
    "NSI": ("INITIAL",), "NWS": ("GOOD",), "NFU": ("UNNOTICED",), "NFD": ("NOTICED",), "NFS": ("UNNOTICED", "NOTICED"),
    "NUC": ("SPARES",), "NS": ("SPARES", "NOTICED"),
}  # fmt: skip
"""What each prefix adds up, of a pool or of a component's dedicated spares."""

OF_SPARES = OF_ONE_POOL | {"TSI": ("INITIAL",), "TUC": ("SPARES",), "TS": ("SPARES",)}
"""The others take in a component's pools too."""

SHARES = {"PRW": "NWS", "PRF": "NFU"}
"""The count that each divides by NUC_."""

PREFIXES = frozenset([*OF_PARTS, *OF_COMPONENTS, *OF_SPARES, *SHARES])

OF_THE_SYSTEM = frozenset(["NCF", "NCFMX", "NTOT", "PRUNE_AFTER", "TRASH_CAN_SIZE"])
