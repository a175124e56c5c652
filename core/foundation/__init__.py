"""What every stage uses: safe files, threads, and what differs between libraries."""
