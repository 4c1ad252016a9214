-- What stood in, or was left out of each arc.
CREATE OR REPLACE VIEW public.arc_notes AS SELECT
    arc_id,  -- Key of the arc.
    station,  -- The pad that it concerns; null if none.
    text AS note  -- What.
FROM store.arc_note;
