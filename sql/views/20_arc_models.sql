-- The models that each arc used.
CREATE OR REPLACE VIEW public.arc_models AS SELECT
    source.arc_id,  -- Key of the arc.
    source.role,  -- What the model gave.
    source.name,  -- Of the file, or of the packaged model.
    source.identity,  -- The file's hash, or the package's release.
    member.file_id,  -- Key of the ingested file; null for a packaged default.
    source.cost  -- For a packaged default, what it costs in accuracy.
FROM store.arc_source AS source LEFT JOIN store.member USING (member_id);
