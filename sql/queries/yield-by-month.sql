-- Each station's passes and normal points in each month.
SELECT station, to_char(start_utc, 'YYYY-MM') AS month, count(*) AS n_passes, sum(n_points) AS n_points,
    count(DISTINCT start_utc::date) AS n_days, count(DISTINCT satellite) AS n_satellites
FROM passes WHERE kind = 'normal_point' GROUP BY 1, 2 ORDER BY 1, 2;
