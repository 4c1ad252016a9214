-- Pole and length of day: total values, without sub-daily terms. An interval with too few data has no row.
CREATE OR REPLACE VIEW public.eop_estimates AS SELECT
    solution.name AS solution,  -- Name of the solution.
    own.mjd,  -- Middle of the interval, UTC.
    own.xp_mas,  -- Pole's x, in mas.
    own.yp_mas,  -- Pole's y, in mas.
    own.lod_ms,  -- Excess length of day with its zonal tides, in ms.
    own.xp_sigma_mas,  -- Standard deviation, in mas.
    own.yp_sigma_mas,  -- Standard deviation, in mas.
    own.lod_sigma_ms,  -- Standard deviation, in ms.
    own.apriori_xp_mas,  -- What the fits began from, in mas.
    own.apriori_yp_mas,  -- Likewise, in mas.
    own.apriori_lod_ms,  -- Likewise, in ms.
    own.days,  -- Length of the interval, in days.
    own.n_passes,  -- Number of passes in the interval.
    own.n_stations,  -- Number of their stations.
    own.n_x_passes,  -- Number of those passes within 45 degrees of the longitudes 0 and 180, which see x.
    own.n_x_stations,  -- Number of their stations.
    own.offset_days,  -- Of the ranges' mean epoch from the middle, in days.
    own.rms_m  -- Of those ranges' residuals after the solution, in m.
FROM store.solution JOIN store.eop_estimate AS own USING (solution_id);
