"""The database: tables, connection, embedded server and queries."""
