-- Pairs of stations that ranged to a satellite at the same time, and for how long in all.
WITH own AS MATERIALIZED (
    SELECT pass_id, satellite, station, start_utc, end_utc, hour
    FROM passes, generate_series(date_trunc('hour', start_utc), end_utc, '1 hour') AS hour WHERE origin = 'station'
), pair AS (
    SELECT DISTINCT a.pass_id, b.pass_id AS other_id, satellite, a.station, b.station AS other_station,
        least(a.end_utc, b.end_utc) - greatest(a.start_utc, b.start_utc) AS overlap
    FROM own AS a JOIN own AS b USING (satellite, hour)
    WHERE a.station < b.station AND a.start_utc < b.end_utc AND b.start_utc < a.end_utc
)
SELECT satellite, station, other_station, count(*) AS n_passes, round(extract(epoch FROM sum(overlap)) / 60, 1) AS minutes
FROM pair GROUP BY 1, 2, 3 ORDER BY n_passes DESC, 1, 2, 3;
