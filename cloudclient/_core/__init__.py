"""What every client does, whatever its cloud: retries, paging, connections and errors."""
