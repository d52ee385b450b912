"""What every stage needs: source text, diagnostics, arithmetic, files, progress and workers."""
