"""Splits a system into subsystems that evolve independently, and writes each as a program of its own."""
