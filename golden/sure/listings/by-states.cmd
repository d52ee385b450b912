sure by-states.mod --method states
