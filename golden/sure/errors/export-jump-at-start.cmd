sure export-jump-at-start.mod --export chain.tra
