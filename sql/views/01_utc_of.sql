-- The UTC time of a modified Julian date.
CREATE OR REPLACE FUNCTION store.utc_of(mjd double precision) RETURNS timestamp
LANGUAGE sql IMMUTABLE PARALLEL SAFE
AS $$ SELECT timestamp '1858-11-17' + make_interval(secs => mjd * 86400) $$;
