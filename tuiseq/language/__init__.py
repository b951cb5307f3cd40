"""What an editor knows about a score. The pane and the language server both ask here."""
