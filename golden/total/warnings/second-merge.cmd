total convert second-merge.yaml copy.yaml
