-- For each pass, the others that count and have the same measurements in another form.
CREATE OR REPLACE VIEW store.rival AS SELECT
    own.pass_id,  -- The pass.
    other.source  -- Of the other: station, formed or full_rate.
FROM store.pass AS own JOIN store.pass AS other USING (station, satellite_id)
WHERE other.counts AND other.source <> own.source AND other.wavelengths_nm && own.wavelengths_nm
    AND other.start_utc BETWEEN own.start_utc - interval '2 days' AND own.end_utc + interval '1 ms'
    AND other.end_utc >= own.start_utc - interval '1 ms';
