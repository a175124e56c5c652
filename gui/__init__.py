"""The menu, the toolbar, the tracing map tool and the review dock."""
