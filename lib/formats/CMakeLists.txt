# Readers and writers of JSON, CSV and measurement logs, shared by all three programs.
