-- The passes that a fit takes.
CREATE OR REPLACE VIEW store.pass_to_fit AS SELECT
    pass_id,  -- The pass.
    satellite_id,  -- ILRS number.
    station,  -- Pad number.
    start_utc  -- Epoch of the first range.
FROM store.pass
WHERE kind = 'normal_point' AND counts;
