# `make -j2` solves every example into build/, and prints a summary. It stops if a requirement is not met.

TOTAL_BUILD := build
TOTAL_MODELS := $(sort $(basename $(wildcard *.yaml *.xlsx *.ast)))
TOTAL_BIN := $(if $(wildcard ../.venv/bin/total),../.venv/bin/)

triad-with-spares.REQUIRE = 1e-9
triads-on-one-pool.REQUIRE = 1e-9
safety-loop.REQUIRE = 1e-2

.PHONY: all clean

all: build/summary.csv
	@awk -F, -v row='%-30s %-7s %-9s %-9s %-10s %-10s %s\n' \
	  'NR == 1 { printf row, "model", $$3, $$4, $$5, "lower", "upper", $$11; next } \
	  { sub(/.*\//, "", $$1); printf row, $$1, $$3, $$4, $$5, sprintf("%.3e", $$7), sprintf("%.3e", $$8), $$11 }' $<
	@echo "The table is rounded to nearest. $< has every digit."

clean:
	rm -rf build

include $(shell $(TOTAL_BIN)total makefile)
