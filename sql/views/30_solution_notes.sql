-- What each solution left out, or what casts doubt on it.
CREATE OR REPLACE VIEW public.solution_notes AS SELECT
    name AS solution,  -- Name of the solution.
    station,  -- The pad that it concerns; null if none.
    text AS note  -- What.
FROM store.solution JOIN store.solution_note USING (solution_id);
