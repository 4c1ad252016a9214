-- Each time that a file was decoded with corrections, a layout or other statements. Its latest row holds.
CREATE OR REPLACE VIEW public.decodings AS SELECT
    file.file_id,  -- Key of the ingested file.
    file.name AS file,  -- Its name.
    decoding.decoded_at AS decoded_utc,  -- When.
    decoding.options  -- The texts of the corrections and of the layout, and a tape's kind, wavelength and release.
FROM store.decoding JOIN store.file USING (file_id);
