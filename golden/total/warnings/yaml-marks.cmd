total convert yaml-marks.yaml copy.yaml
