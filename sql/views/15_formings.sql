-- One row for each full-rate pass that normal points have been formed from, or could not be.
CREATE OR REPLACE VIEW public.formings AS SELECT
    pass.pass_id,  -- Key of the full-rate pass.
    satellite.name AS satellite,  -- ILRS name.
    pass.station,  -- Pad number.
    pass.start_utc,  -- Epoch of the first shot, UTC.
    forming.formed_id AS formed_pass_id,  -- Key of the pass of normal points; null if there are none.
    forming.options ->> 'method' AS method,  -- ilrs or potsdam.
    forming.orbit_id,  -- The orbit that gave the trend; null if the ranges alone did.
    pass.n_points AS n_shots,  -- Number of shots.
    forming.n_used,  -- Number of those in normal points.
    forming.shot_sigma_m,  -- Of one shot, in m.
    forming.point_sigma_m,  -- Of one normal point, in m.
    forming.formed_id IS NOT NULL AND cardinality(forming.remarks) > 0 AS needs_review,  -- Whether a person should look.
    array_to_string(forming.remarks, '; ') AS remarks,  -- Why; or why there are no normal points.
    forming.options  -- All settings of the method.
FROM store.forming JOIN store.pass USING (pass_id) JOIN store.satellite USING (satellite_id)
WHERE pass.counts;
