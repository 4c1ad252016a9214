-- The modified Julian date of a UTC time.
CREATE OR REPLACE FUNCTION store.mjd_of(moment timestamp) RETURNS double precision
LANGUAGE sql IMMUTABLE PARALLEL SAFE
AS $$ SELECT date_part('epoch', moment) / 86400 + 40587 $$;
