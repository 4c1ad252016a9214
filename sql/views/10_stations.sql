-- One row for each station that has a pass.
CREATE OR REPLACE VIEW public.stations AS SELECT
    station,  -- Pad number.
    name,  -- As the station's files give it; may be empty.
    site  -- The place, as a SINEX file names it; may be empty.
FROM store.station WHERE EXISTS (SELECT FROM store.pass WHERE pass.station = station.station);
