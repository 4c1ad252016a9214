-- A solution's parameters other than pole, length of day and positions. One that is not determined has no row.
CREATE OR REPLACE VIEW public.parameter_estimates AS SELECT
    solution.name AS solution,  -- Name of the solution.
    own.parameter,  -- What it is; the name ends in the unit.
    own.owner,  -- The satellite or plate that it belongs to; empty if none.
    own.station,  -- The pad that it belongs to; null if none.
    own.pass_id,  -- The pass that it belongs to; null if none.
    own.mjd,  -- Its epoch, or the start of its interval, UTC.
    own.value,  -- The total value, in the parameter's unit.
    own.sigma,  -- Standard deviation, in that unit; 0 if it was fixed.
    own.apriori  -- A priori value, in that unit.
FROM store.solution JOIN store.parameter_estimate AS own USING (solution_id);
