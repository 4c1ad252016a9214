-- One row for each named solution.
CREATE OR REPLACE VIEW public.solutions AS SELECT
    name AS solution,  -- Its name.
    recipe,  -- The options that it was made with.
    n_passes,  -- Number of passes with weight.
    n_ranges,  -- Number of their ranges.
    rms_m,  -- Of those ranges' residuals after the solution, in m.
    solved_at AS solved_utc,  -- When it was stored.
    EXISTS (
        SELECT FROM store.solution_arc AS taken LEFT JOIN public.arcs USING (arc_id)
        WHERE taken.solution_id = solution.solution_id AND arcs.stale IS NOT false
    ) OR EXISTS (
        SELECT FROM store.arc WHERE arc_id > last_arc_id AND (satellite_ids = '{}' OR satellite_id = ANY(satellite_ids))
            AND end_mjd > coalesce((recipe ->> 'start_mjd')::float, '-infinity')
            AND start_mjd < coalesce((recipe ->> 'end_mjd')::float, 'infinity')
    ) AS stale  -- Whether one of its arcs has been replaced or is stale, or a new one has come in its period.
FROM store.solution;
