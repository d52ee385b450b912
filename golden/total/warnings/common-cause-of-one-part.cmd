total2assist common-cause-of-one-part
