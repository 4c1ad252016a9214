-- One row for each position of the ingested orbits, in the terrestrial frame.
CREATE OR REPLACE VIEW public.orbit_positions AS SELECT
    orbit.orbit_id,  -- Key of the orbit.
    own.mjd::integer AS mjd,  -- UTC day.
    own.second_of_day,  -- UTC, in s.
    own.x_m,  -- Coordinate, in m.
    own.y_m,  -- Coordinate, in m.
    own.z_m  -- Coordinate, in m.
FROM store.orbit, unnest(mjd, second_of_day, x_m, y_m, z_m) AS own (mjd, second_of_day, x_m, y_m, z_m);
