-- The passes that a fit takes: of each, the form that it prefers.
CREATE OR REPLACE VIEW store.pass_to_fit AS SELECT
    preference.sources[1] AS preference,  -- station, formed or full_rate.
    pass_id,  -- The pass.
    satellite_id,  -- ILRS number.
    station,  -- Pad number.
    start_utc  -- Epoch of the first range.
FROM store.pass, (
    VALUES (ARRAY['station', 'formed']), (ARRAY['formed', 'station']), (ARRAY['full_rate', 'station', 'formed'])
) AS preference (sources)
WHERE counts AND source = ANY(sources) AND (source = sources[1] OR NOT EXISTS (
    SELECT FROM store.rival WHERE rival.pass_id = pass.pass_id
        AND array_position(sources, rival.source) < array_position(sources, pass.source)
));
