"""The archive: file formats, the database, and the jobs that join them to the engine."""
