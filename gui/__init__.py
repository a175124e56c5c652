"""The tracing map tool and its toolbar."""
