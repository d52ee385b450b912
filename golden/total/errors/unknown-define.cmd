total2assist unknown-define.yaml -D L_P_cpus=1e-5 -o -
