-- Arcs that could not be fitted when they were last tried.
CREATE OR REPLACE VIEW public.failed_arcs AS SELECT
    satellite.name AS satellite,  -- ILRS name.
    store.utc_of(start_mjd) AS start_utc,  -- Inclusive.
    store.utc_of(end_mjd) AS end_utc,  -- Exclusive.
    reason  -- Why.
FROM store.arc_failure JOIN store.satellite USING (satellite_id);
