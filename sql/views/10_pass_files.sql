-- The files that each pass came in.
CREATE OR REPLACE VIEW public.pass_files AS SELECT
    delivery.pass_id,  -- Key of the pass.
    file.file_id,  -- Key of the ingested file.
    file.name,  -- Its name.
    member.name AS member,  -- Name within it; empty for the file itself.
    delivery.line,  -- Where the pass begins.
    delivery.is_current  -- False if only an earlier decoding of the file gave the pass.
FROM store.delivery JOIN store.member USING (member_id) JOIN store.file USING (file_id);
