"""A laboratory's PostgreSQL server. psycopg is imported only when a connection is made."""
