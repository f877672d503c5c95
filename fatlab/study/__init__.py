"""The Study: one material's inputs, the analyst's choices and the fits that follow."""
