-- The residuals in bands of ten degrees; a trend points to the troposphere or to the heights.
SELECT 10 * floor(elevation_deg / 10)::integer AS from_deg, count(*) AS n_points,
    round(1000 * avg(residual_m)::numeric, 1) AS mean_mm, round(1000 * sqrt(avg(residual_m ^ 2))::numeric, 1) AS rms_mm
FROM residuals WHERE used GROUP BY 1 ORDER BY 1;
