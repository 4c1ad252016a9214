-- What slrarc fit --estimate has found while it iterated an orbit.
CREATE OR REPLACE VIEW public.arc_estimates AS SELECT
    arc_id,  -- Key of the arc.
    parameter,  -- What it is; the name ends in the unit.
    station,  -- The pad that it belongs to; null if none.
    mjd,  -- Its epoch, UTC.
    value,  -- The total value, in the parameter's unit.
    sigma,  -- Standard deviation, in that unit.
    apriori  -- What the fit began from, in that unit.
FROM store.arc_estimate;
