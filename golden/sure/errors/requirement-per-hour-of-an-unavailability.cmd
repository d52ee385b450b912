sure requirement-per-hour-of-an-unavailability.mod --require 1e-9/h
