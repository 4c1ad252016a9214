-- What screening has found in the files, as they are now decoded. Only a fault means that something was not stored.
CREATE OR REPLACE VIEW public.findings AS SELECT
    finding.code,  -- Of the rule; it stays the same in every release.
    finding.severity,  -- fault, error, warning or note.
    finding.pass_id,  -- The stored pass that it concerns; null if none.
    satellite.name AS satellite,  -- That pass's, by its ILRS name.
    pass.station,  -- That pass's pad number.
    file.file_id,  -- Key of the ingested file.
    file.name AS file,  -- Its name.
    finding.member,  -- Name within it; empty for the file itself.
    finding.line,  -- From 1; in a file without line ends, the record.
    finding.first_column,  -- From 1.
    finding.last_column,  -- Inclusive.
    finding.message  -- The cause.
FROM store.finding JOIN store.file USING (file_id)
LEFT JOIN store.pass USING (pass_id) LEFT JOIN store.satellite USING (satellite_id);
