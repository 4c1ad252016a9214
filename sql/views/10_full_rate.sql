-- One row for each shot of the passes that count. Conditions on station, satellite, pass_id and mjd are quick.
CREATE OR REPLACE VIEW public.full_rate AS SELECT
    pass.pass_id,  -- Key of the pass.
    satellite.name AS satellite,  -- ILRS name.
    pass.station,  -- Pad number.
    chunk.mjd,  -- UTC day.
    shot.epoch * 0.0000000000001 AS second_of_day,  -- UTC, exact, in s.
    coalesce(shot.flight, first.flight) * 0.0000000000001 AS time_of_flight_s,  -- Exact, in s.
    nullif(coalesce(shot.wavelength, first.wavelength), 'NaN') AS wavelength_nm,  -- Transmitted, in nm.
    nullif(coalesce(shot.pressure, first.pressure), 'NaN') AS pressure_hpa,  -- At the station, in hPa.
    nullif(coalesce(shot.temperature, first.temperature), 'NaN') AS temperature_k,  -- Likewise, in K.
    nullif(coalesce(shot.humidity, first.humidity), 'NaN') AS humidity_pct,  -- Likewise, in percent.
    coalesce(shot.event, first.event) AS epoch_event,  -- The epoch marks: 0 return, 1 bounce, 2 firing.
    coalesce(shot.flag, first.flag) AS filter_flag,  -- The station's verdict: 0 none, 1 noise, 2 data.
    chunk.seq + shot.number::integer AS shot,  -- Its number in the pass, from 1.
    get_bit(verdicts.bits, chunk.seq % 8 + shot.number - 1) = 1 AS used  -- Whether it is in a formed normal point.
FROM store.pass JOIN store.satellite USING (satellite_id) JOIN store.shot_chunk AS chunk USING (pass_id)
/* An array of one element holds for the whole chunk. OFFSET keeps it from being unpacked anew for each shot. */
CROSS JOIN LATERAL (
    SELECT flight_ticks[1], wavelength_nm[1], pressure_hpa[1], temperature_k[1], humidity_pct[1], epoch_event[1],
        filter_flag[1]
    OFFSET 0
) AS first (flight, wavelength, pressure, temperature, humidity, event, flag)
CROSS JOIN LATERAL (
    SELECT (
        SELECT substring(is_used FROM chunk.seq / 8 + 1 FOR cardinality(epoch_ticks) / 8 + 2) FROM store.forming
        WHERE forming.pass_id = chunk.pass_id
    ) OFFSET 0
) AS verdicts (bits)
CROSS JOIN LATERAL unnest(
    epoch_ticks, flight_ticks, wavelength_nm, pressure_hpa, temperature_k, humidity_pct, epoch_event, filter_flag
) WITH ORDINALITY AS shot (epoch, flight, wavelength, pressure, temperature, humidity, event, flag, number)
WHERE pass.counts;
