"""Road widths: measuring them, classing them, and the surface that they make."""
