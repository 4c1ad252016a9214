-- The report's Tab. 1: each station's passes, points and months, as full rate and as normal points.
SELECT station, min(station_name) AS name,
    count(*) FILTER (WHERE kind = 'full_rate') AS fr_passes,
    count(DISTINCT date_trunc('month', start_utc)) FILTER (WHERE kind = 'full_rate') AS fr_months,
    round(100 * avg(precision_m) FILTER (WHERE kind = 'full_rate')::numeric, 1) AS fr_precision_cm,
    count(*) FILTER (WHERE kind = 'normal_point') AS np_passes,
    coalesce(sum(n_points) FILTER (WHERE kind = 'normal_point'), 0) AS normal_points,
    count(DISTINCT date_trunc('month', start_utc)) FILTER (WHERE kind = 'normal_point') AS np_months,
    round(100 * avg(precision_m) FILTER (WHERE kind = 'normal_point')::numeric, 1) AS np_precision_cm
FROM passes GROUP BY station ORDER BY station;
