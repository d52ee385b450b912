"""`--method closed-form`, and the exponomial distributions (CDF, ERLANG) that every method accepts."""
