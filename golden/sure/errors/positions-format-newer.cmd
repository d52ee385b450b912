echo '(*@ positions: format 2 *)' > positions-format-newer.MEG && sure positions-format-newer.mod
