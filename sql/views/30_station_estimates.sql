-- Positions of the stations' markers in the terrestrial frame. A station with too few passes has no row.
CREATE OR REPLACE VIEW public.station_estimates AS SELECT
    solution.name AS solution,  -- Name of the solution.
    own.station,  -- Pad number.
    own.mjd,  -- Epoch of the position, UTC.
    own.x_m,  -- Coordinate, in m.
    own.y_m,  -- Coordinate, in m.
    own.z_m,  -- Coordinate, in m.
    own.x_sigma_m,  -- Standard deviation, in m.
    own.y_sigma_m,  -- Standard deviation, in m.
    own.z_sigma_m,  -- Standard deviation, in m.
    own.apriori_x_m,  -- A priori coordinate at the epoch, in m.
    own.apriori_y_m,  -- A priori coordinate at the epoch, in m.
    own.apriori_z_m,  -- A priori coordinate at the epoch, in m.
    own.n_passes,  -- Number of passes with weight.
    own.in_datum,  -- Whether the no-net-rotation conditions include the station.
    own.vx_m_yr,  -- The velocity with which it moves in the solution, in m a year.
    own.vy_m_yr,  -- Likewise, in m a year.
    own.vz_m_yr  -- Likewise, in m a year.
FROM store.solution JOIN store.station_estimate AS own USING (solution_id);
