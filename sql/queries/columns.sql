-- Every view's columns with their meaning and unit, or those of --set view=NAME.
SELECT relname AS view, attname AS column, format_type(atttypid, atttypmod) AS type,
    col_description(attrelid, attnum) AS meaning
FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid AND attnum > 0
WHERE relnamespace = 'public'::regnamespace AND relkind = 'v'
    AND relname = coalesce(nullif(current_setting('slrarc.view', true), ''), relname)
ORDER BY relname, attnum;
