total convert thousands.yaml copy.yaml
