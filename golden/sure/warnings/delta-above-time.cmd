sure delta-above-time.mod --method paths
