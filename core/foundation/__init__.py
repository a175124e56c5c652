"""What every stage stands on: safe files, threads, and what differs between libraries."""
