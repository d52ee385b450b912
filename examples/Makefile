# `make -j2` solves the .yaml and .ast examples into build/, and prints a summary. A missed requirement stops it.

TOTAL_BUILD := build
TOTAL_MODELS := $(sort $(basename $(wildcard *.yaml *.xlsx *.ast)))
TOTAL_BIN := $(if $(wildcard ../.venv/bin/total),../.venv/bin/)

triad-with-spares.REQUIRE = 1e-9
triads-on-one-pool.REQUIRE = 1e-9
computing-modules.ASSISTFLAGS = --max-failures 4
double-ring.ASSISTFLAGS = --max-failures 2

.PHONY: all clean

# Bounds are rounded outwards, so that they still hold.
all: build/summary.csv
	@awk -F, -v row='%-26s %-7s %-9s %-9s %-10s %-10s %s\n' ' \
	  function outwards(x, way,  s) { \
	    s = sprintf("%.3e", x); return way * (s - x) < 0 ? sprintf("%.3e", s + way * 10 ^ (substr(s, 7) - 3)) : s } \
	  NR == 1 { printf row, "model", $$3, $$4, $$5, $$7, $$8, $$11; next } \
	  { gsub(/^build.|.mod$$/, "", $$1); printf row, $$1, $$3, $$4, $$5, outwards($$7, -1), outwards($$8, 1), $$11 }' $<

clean:
	rm -rf build

include $(shell $(TOTAL_BIN)total makefile)
