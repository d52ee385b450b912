sure warning-under-strict --strict --require 1
