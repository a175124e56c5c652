"""Training the bundled models. Nothing here ships with the plugin."""
