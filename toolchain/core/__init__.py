"""What every stage needs: source text, diagnostics, files and progress."""
