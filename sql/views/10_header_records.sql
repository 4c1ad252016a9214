-- The records that describe each pass: configuration, calibration, comments.
CREATE OR REPLACE VIEW public.header_records AS SELECT
    pass_id,  -- Key of the pass.
    seq,  -- Place in the pass, from 0.
    record  -- The text, as the pass's first file has it.
FROM store.header_record;
