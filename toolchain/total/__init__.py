"""The TOTAL stage: from a system's tables to ASSIST text."""
