-- One row for each fitted orbit.
CREATE OR REPLACE VIEW public.arcs AS SELECT
    arc.arc_id,  -- Key of the arc.
    satellite.name AS satellite,  -- ILRS name.
    store.utc_of(arc.start_mjd) AS start_utc,  -- Inclusive.
    store.utc_of(arc.end_mjd) AS end_utc,  -- Exclusive.
    arc.n_points,  -- Number of ranges that could be modelled.
    arc.n_used,  -- Number of ranges that the fit used.
    arc.rms_m,  -- Of the used ranges' residuals, in m.
    arc.standards,  -- The set of models and constants.
    arc.preference,  -- Which form of a pass the fit took first: station, formed or full_rate.
    arc.iterations,  -- Number of iterations.
    arc.cold_start,  -- Whether the fit began from the ranges alone.
    arc.last_model_id < (SELECT coalesce(max(member_id), 0) FROM store.member WHERE role = 'model')
    OR arc.pass_ids <> ARRAY(
        SELECT pass_id FROM store.pass_to_fit AS pass
        WHERE pass.satellite_id = arc.satellite_id AND pass.preference = arc.preference
            AND pass.start_utc >= store.utc_of(arc.start_mjd) AND pass.start_utc < store.utc_of(arc.end_mjd)
        ORDER BY pass_id
    ) AS stale,  -- Whether passes have changed or model files have come since; slrarc fit settles it.
    arc.settings,  -- Every model and constant of the standards, and the sphere; the keys end in their units.
    arc.estimated  -- What was estimated while the orbit was iterated; see arc_estimates.
FROM store.arc JOIN store.satellite USING (satellite_id);
