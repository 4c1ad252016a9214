-- Each pass against the fitted orbit, the rejected ones too.
CREATE OR REPLACE VIEW public.pass_quality AS SELECT
    pass.pass_id,  -- Key of the pass.
    satellite.name AS satellite,  -- ILRS name.
    pass.station,  -- Pad number.
    pass.start_utc,  -- Epoch of the first range, UTC.
    matrix.range_bias_m,  -- Beyond the a priori bias; positive if ranges are too long, in m.
    matrix.time_bias_s,  -- Positive if the station's clock is ahead, in s; null if the pass cannot tell.
    matrix.precision_m,  -- Scatter that is left by both biases, in m; null without ranges to spare.
    matrix.verdict,  -- used, rejected, or station_off if most of the station's passes are far off.
    matrix.arc_id  -- Key of the arc.
FROM store.pass_matrix AS matrix JOIN store.pass USING (pass_id) JOIN store.satellite USING (satellite_id);
