-- The parameters of each orbit. The state is in the GCRS.
CREATE OR REPLACE VIEW public.arc_parameters AS SELECT
    arc_id,  -- Key of the arc.
    kind AS parameter,  -- What it is; the name ends in the unit.
    mjd,  -- Its epoch or the start of its interval, UTC.
    value,  -- As fitted, in the parameter's unit.
    sigma  -- Formal error; 0 if the fit held it.
FROM store.arc_parameter;
