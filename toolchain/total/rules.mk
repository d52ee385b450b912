# Pattern rules for GNU Make. In your Makefile, write: include $(shell total makefile)
#
#   NAME.yaml, NAME.xlsx or NAME/*.csv -> NAME.ast -> NAME.mod -> NAME.txt, NAME.json or NAME.csv
#   the same or NAME.ast, by `total run` -> NAME.run.txt, NAME.run.json or NAME.run.csv
#
# Set before the include:
#   TOTAL_BUILD    a folder for what is made
#   TOTAL_MODELS   the names whose results summary.csv and summary.run.csv gather
#   TOTAL_BIN      the folder of the commands, if they are not on the PATH
# Set anywhere, for all models or, as in `triad.REQUIRE = 1e-9`, for one:
#   REQUIRE                               the probability of failure that must not be exceeded
#   STRICT                                yes makes any warning of any stage an error
#   TOTALFLAGS, ASSISTFLAGS, SUREFLAGS    more flags for each stage
#   PRECISION, RUNFLAGS                   --precision, which is 0.1% without it, and more flags for `total run`

total_goal := $(.DEFAULT_GOAL)
total_out := $(if $(TOTAL_BUILD),$(TOTAL_BUILD:/=)/)
total_bin := $(if $(TOTAL_BIN),$(TOTAL_BIN:/=)/)

total_setting = $(strip $(or $($*.$1),$($1)))
total_strict = $(if $(filter-out 0 no off false,$(call total_setting,STRICT)),--strict)
total_translating = $(strip $(total_strict) $(call total_setting,TOTALFLAGS))
total_generating = $(strip $(total_strict) $(call total_setting,ASSISTFLAGS))
total_solving = $(strip $(total_strict) $(addprefix --require ,$(call total_setting,REQUIRE)) $(call total_setting,SUREFLAGS))
total_running = $(strip $(total_strict) $(addprefix --require ,$(call total_setting,REQUIRE)) \
  $(addprefix --precision ,$(call total_setting,PRECISION)) $(call total_setting,RUNFLAGS))

# The flags that made a file are kept beside it, so that a new requirement is never answered by an old result.
total_record = $(@D)/.$(@F).flags
total_keep = printf '%s\n' '$(subst ','\'',$1)' > $(total_record)
total_differ = $(subst [$1],,[$2])$(subst [$2],,[$1])
total_changed = $(if $(call total_differ,$1,$(if $(wildcard $(total_record)),$(shell cat $(total_record)))),total-again)

define total_run
@mkdir -p $(@D) && $(call total_keep,unfinished)
$(total_bin)$1 -o $@$(if $2, $2)
@$(call total_keep,$2)
endef

.PHONY: total-again
.PRECIOUS: $(total_out)%.ast $(total_out)%.mod
.DELETE_ON_ERROR:
.SECONDEXPANSION:

# Make's own rules take a .mod file for Modula-2.
%: %.mod
%.o: %.mod

$(total_out)%.ast: %.yaml $$(call total_changed,$$(total_translating))
	$(call total_run,total2assist $<,$(total_translating))

$(total_out)%.ast: %.yml $$(call total_changed,$$(total_translating))
	$(call total_run,total2assist $<,$(total_translating))

$(total_out)%.ast: %.xlsx $$(call total_changed,$$(total_translating))
	$(call total_run,total2assist $<,$(total_translating))

$(total_out)%.ast: %/components.csv %/. $$(wildcard $$*/*.csv) $$(call total_changed,$$(total_translating))
	$(call total_run,total2assist $(<D),$(total_translating))

$(total_out)%.mod: $(total_out)%.ast $$(call total_changed,$$(total_generating))
	$(call total_run,assist $<,$(total_generating))

$(total_out)%.txt: $(total_out)%.mod $$(call total_changed,$$(total_solving))
	$(call total_run,sure $<,$(total_solving))

$(total_out)%.json: $(total_out)%.mod $$(call total_changed,$$(total_solving))
	$(call total_run,sure $< --format json,$(total_solving))

$(total_out)%.csv: $(total_out)%.mod $$(call total_changed,$$(total_solving))
	$(call total_run,sure $< --format csv,$(total_solving))

# The result's suffix and format, the source's pattern, what else it rests on, and the name that the command gets.
define total_in_one_step
$(total_out)%.run.$1: $3 $4 $$$$(call total_changed,$$$$(total_running))
	$$(call total_run,total run $5 --format $2,$$(total_running))
endef
define total_for_each_source
$(foreach suffix,yaml yml xlsx,$(eval $(call total_in_one_step,$1,$2,%.$(suffix),,$$<)))
$(eval $(call total_in_one_step,$1,$2,%/components.csv,%/. $$$$(wildcard $$$$*/*.csv),$$(<D)))
$(eval $(call total_in_one_step,$1,$2,%.ast,,$$<))
endef
$(foreach kind,txt json csv,$(eval $(call total_for_each_source,$(kind),$(kind:txt=text))))

# ASSIST that you wrote stands outside the build folder.
ifneq ($(total_out),)
$(total_out)%.mod: %.ast $$(call total_changed,$$(total_generating))
	$(call total_run,assist $<,$(total_generating))
endif

# Only a result with a requirement has a column for the verdict, so shorter rows are filled up.
ifneq ($(TOTAL_MODELS),)
$(total_out)summary.csv: $(TOTAL_MODELS:%=$(total_out)%.csv)
$(total_out)summary.run.csv: $(TOTAL_MODELS:%=$(total_out)%.run.csv)
$(total_out)summary.csv $(total_out)summary.run.csv: $$(call total_changed,$$(strip $$(TOTAL_MODELS)))
	@awk -F, 'FNR == 1 { width = NF; if (NF > most) { most = NF; head = $$0 }; next } \
	  { rows[++n] = $$0; widths[n] = width } \
	  END { print head; for (i = 1; i <= n; i++) { for (w = widths[i]; w < most; w++) rows[i] = rows[i] ","; print rows[i] } }' \
	  $(filter %.csv,$^) > $@.tmp && mv $@.tmp $@
	@$(call total_keep,$(strip $(TOTAL_MODELS)))
endif

.DEFAULT_GOAL := $(total_goal)
