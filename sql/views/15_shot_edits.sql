-- What people have decided about shots. A later decision overrides an earlier.
CREATE OR REPLACE VIEW public.shot_edits AS SELECT
    pass_id,  -- Key of the full-rate pass.
    first_shot,  -- Numbered as in full_rate.
    last_shot,  -- Inclusive.
    CASE WHEN keep THEN 'keep' WHEN NOT keep THEN 'reject' ELSE 'release' END AS decision,  -- What was decided.
    reason,  -- As given.
    editor,  -- The database's user.
    edited_at AS edited_utc  -- When.
FROM store.shot_edit;
