-- The twenty longest times without a pass of a satellite.
SELECT satellite, date_trunc('second', since_utc) AS from_utc, date_trunc('second', start_utc) AS to_utc,
    round(extract(epoch FROM start_utc - since_utc) / 3600, 1) AS hours
FROM (
    SELECT satellite, start_utc, max(end_utc) OVER (
        PARTITION BY satellite ORDER BY start_utc ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ) AS since_utc FROM passes
) AS own WHERE since_utc < start_utc ORDER BY hours DESC, 1, 2 LIMIT 20;
