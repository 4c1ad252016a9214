-- Pole and length of day less their a priori values, for each solution or for --set solution=NAME.
SELECT solution, mjd, round((xp_mas - apriori_xp_mas)::numeric, 3) AS dx_mas,
    round((yp_mas - apriori_yp_mas)::numeric, 3) AS dy_mas, round((lod_ms - apriori_lod_ms)::numeric, 4) AS dlod_ms, n_passes
FROM eop_estimates
WHERE solution = coalesce(nullif(current_setting('slrarc.solution', true), ''), solution) ORDER BY 1, 2;
