"""What the tools are built on: their base class, a run, and the parameters that they share."""
