"""Results as text for a terminal: the listing, formulas, verdicts and the explanation."""
