sure export-rewards-as-tra.mod --export out.tra
