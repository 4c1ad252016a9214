-- The passes that each solution chose.
CREATE OR REPLACE VIEW public.solution_passes AS SELECT
    name AS solution,  -- Name of the solution.
    arc_id,  -- Key of the arc; null once it has been replaced.
    taken.pass_id,  -- Key of the pass.
    1 / sqrt(nullif(taken.weight, 0)) AS sigma_m  -- That of one range by its weight, in m; null if it had none.
FROM store.solution JOIN store.solution_arc USING (solution_id), unnest(pass_ids, weights) AS taken (pass_id, weight);
