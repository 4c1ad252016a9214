-- Passes by day of the week, which shows the report's weekend effect.
SELECT extract(isodow FROM start_utc)::integer AS weekday, to_char(min(start_utc), 'Dy') AS name, count(*) AS n_passes,
    round(100.0 * count(*) / sum(count(*)) OVER (), 1) AS percent
FROM passes WHERE origin = 'station' GROUP BY 1 ORDER BY 1;
