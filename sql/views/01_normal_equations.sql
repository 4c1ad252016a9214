-- R'R, for a root that is given row by row.
CREATE OR REPLACE FUNCTION store.normal_equations(root double precision[], width integer) RETURNS double precision[]
LANGUAGE sql IMMUTABLE PARALLEL SAFE
AS $$
    WITH cell AS MATERIALIZED (
        SELECT (k - 1) / width AS line, mod(k - 1, width) AS place, value FROM unnest(root) WITH ORDINALITY AS r (value, k)
    ), product AS (
        SELECT a.place AS i, b.place AS j, sum(a.value * b.value) AS value
        FROM cell AS a JOIN cell AS b USING (line) GROUP BY 1, 2
    )
    SELECT array_agg(line ORDER BY i) FROM (SELECT i, array_agg(value ORDER BY j) AS line FROM product GROUP BY i) AS lines
$$;
