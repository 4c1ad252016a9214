-- One row for each normal point of the passes that count.
CREATE OR REPLACE VIEW public.normal_points AS SELECT
    pass.pass_id,  -- Key of the pass.
    satellite.name AS satellite,  -- ILRS name.
    pass.station,  -- Pad number.
    pass.origin,  -- station, or formed here from full-rate data.
    point.mjd,  -- UTC day.
    point.epoch_ticks * 0.0000000000001 AS second_of_day,  -- UTC, exact, in s.
    point.flight_ticks * 0.0000000000001 AS time_of_flight_s,  -- Exact, in s; there and back for a two-way range.
    point.wavelength_nm,  -- Transmitted wavelength, in nm.
    point.pressure_hpa,  -- At the station, interpolated to the epoch, in hPa.
    point.temperature_k,  -- Likewise, in K.
    point.humidity_pct,  -- Likewise, in percent.
    point.epoch_event,  -- The epoch marks: 0 return, 1 bounce, 2 firing; 3 to 6 are one-way.
    point.window_s,  -- Length of the bin, in s.
    point.raw_count,  -- Number of shots in the bin.
    point.rms_ps,  -- Two-way scatter of those shots, in ps.
    point.skew,  -- Of those shots.
    point.kurtosis,  -- Excess, of those shots.
    point.peak_minus_mean_ps,  -- Two-way, in ps.
    point.troposphere_m,  -- What has already been taken from the range, in m; null if nothing or unknown.
    point.centre_of_mass_m  -- What has already been added to it, in m; likewise.
FROM store.pass JOIN store.satellite USING (satellite_id) JOIN store.normal_point AS point USING (pass_id)
WHERE pass.counts;
