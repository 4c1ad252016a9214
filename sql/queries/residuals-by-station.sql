-- How well each station's ranges fit, and how many were used.
SELECT station, count(*) AS n_points, round(100.0 * count(*) FILTER (WHERE used) / count(*), 1) AS used_percent,
    round(1000 * avg(residual_m) FILTER (WHERE used)::numeric, 1) AS mean_mm,
    round(1000 * sqrt(avg(residual_m ^ 2) FILTER (WHERE used))::numeric, 1) AS rms_mm
FROM residuals GROUP BY station ORDER BY station;
