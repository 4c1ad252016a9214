-- The files that each pass came in.
CREATE OR REPLACE VIEW public.pass_files AS SELECT
    delivery.pass_id,  -- Key of the pass.
    file.file_id,  -- Key of the ingested file.
    file.name,  -- Its name.
    member.name AS member  -- Name within it; empty for the file itself.
FROM store.delivery JOIN store.member USING (member_id) JOIN store.file USING (file_id);
