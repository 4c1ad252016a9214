-- One row for each ingested orbit or prediction.
CREATE OR REPLACE VIEW public.orbits AS SELECT
    orbit.orbit_id,  -- Key of the orbit.
    satellite.name AS satellite,  -- ILRS name.
    orbit.agency,  -- As the file names it.
    orbit.is_prediction,  -- True for CPF.
    store.utc_of(orbit.start_mjd) AS start_utc,  -- Of the first position.
    store.utc_of(orbit.end_mjd) AS end_utc,  -- Of the last position.
    member.file_id  -- Key of the ingested file.
FROM store.orbit JOIN store.satellite USING (satellite_id) JOIN store.member USING (member_id);
