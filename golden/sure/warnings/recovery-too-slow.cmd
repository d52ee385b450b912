sure recovery-too-slow.mod --method paths
