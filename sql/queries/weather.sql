-- The weather at each pass, or at the one given by --set pass_id=N.
SELECT pass_id, passes.satellite, passes.station, date_trunc('second', start_utc) AS start_utc,
    round(avg(pressure_hpa)::numeric, 1) AS pressure_hpa, round(avg(temperature_k)::numeric - 273.15, 1) AS temperature_c,
    round(avg(humidity_pct)::numeric) AS humidity_pct
FROM passes JOIN normal_points USING (pass_id)
WHERE pass_id = coalesce(nullif(current_setting('slrarc.pass_id', true), '')::bigint, pass_id)
GROUP BY 1, 2, 3, 4 ORDER BY 4, 1;
