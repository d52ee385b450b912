touch ini-left-from-earlier-run.ini; sure ini-left-from-earlier-run.mod --method states
