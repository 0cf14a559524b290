"""The store on PostgreSQL, and failover."""
