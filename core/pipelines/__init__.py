"""The public functions, a file each. They only join the stages of the other folders."""
