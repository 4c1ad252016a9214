-- The arcs that each solution took matrices from.
CREATE OR REPLACE VIEW public.solution_arcs AS SELECT
    name AS solution,  -- Name of the solution.
    arc_id,  -- Key of the arc; null once it has been replaced.
    encode(digest, 'hex') AS digest  -- Hash of the arc's inputs.
FROM store.solution JOIN store.solution_arc USING (solution_id);
