echo 1E-4x | sure input-value-illegal.mod
