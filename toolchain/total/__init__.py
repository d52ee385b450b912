"""TOTAL: from tables to ASSIST text."""
