-- The normal equations of each pass, free of constraints and at unit weight, for corrections to the a priori values.
CREATE OR REPLACE VIEW public.pass_matrices AS SELECT
    arc_id,  -- Key of the arc.
    pass_id,  -- Key of the pass.
    epoch_mjd,  -- To which the pass's own offsets and rates refer, UTC.
    n_ranges,  -- Number of ranges in the matrix.
    arc.kinds AS parameters,  -- The arc's as in arc_parameters, then the pass's; each name ends in its unit.
    arc.fitted || matrix.apriori AS apriori,  -- Their values, in those units.
    (store.normal_equations(root, size + 1))[1:size][1:size] AS normal,  -- N, in m^2 over the parameters' units.
    ARRAY(
        SELECT unnest((store.normal_equations(root, size + 1))[size + 1:][1:size])
    ) AS right_side,  -- b, in m^2 over the parameter's unit.
    (store.normal_equations(root, size + 1))[size + 1][size + 1] AS square_sum  -- l'l, in m^2.
FROM store.pass_matrix AS matrix JOIN (
    SELECT arc_id, array_agg(kind ORDER BY seq) || pass_kinds AS kinds, array_agg(value ORDER BY seq) AS fitted,
        count(*)::integer + cardinality(pass_kinds) AS size
    FROM store.arc JOIN store.arc_parameter USING (arc_id) GROUP BY arc_id
) AS arc USING (arc_id);
