sure orprob-verdict --require 1e-8
