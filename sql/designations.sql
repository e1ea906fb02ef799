-- Default competitive path designations (39.7.3). One row for each constraint.
--   known: constraint_key, constraint_id, path
--   tests: constraint_key, interval_start, is_binding, is_competitive, is_replayed, over the window
WITH hours AS (
    -- An hour binds if any interval does, and is competitive only if every binding one is.
    -- Hours are cut in UTC, so the two 01:00 hours of the autumn clock change stay apart.
    SELECT
        constraint_key,
        bool_and(is_competitive) AS is_competitive,
        bool_or(is_replayed) AS is_replayed
    FROM tests
    WHERE is_binding
    GROUP BY constraint_key, date_trunc('hour', interval_start)
),

counts AS (
    SELECT
        known.constraint_id,
        known.path,
        count(hours.is_competitive) AS binding_hours,
        count(*) FILTER (WHERE hours.is_competitive) AS competitive_hours,
        count(*) FILTER (WHERE hours.is_replayed) AS replayed_hours
    FROM known
    LEFT JOIN hours USING (constraint_key)
    GROUP BY ALL
),

tested AS (
    SELECT
        *,
        binding_hours >= $min_binding_hours AS binds_enough,
        competitive_hours >= binding_hours * $min_competitive_share AS passes_enough
    FROM counts
)

SELECT
    constraint_id,
    path,
    binding_hours,
    competitive_hours,
    replayed_hours,
    -- Without evidence, Path 15 and Path 26 are competitive and every other constraint is not.
    CASE WHEN $has_enough_days AND binds_enough THEN passes_enough ELSE path IS NOT NULL END
        AS is_competitive,
    CASE
        WHEN NOT $has_enough_days THEN 'too few days with tests to decide by them'
        WHEN NOT binds_enough THEN format(
            'bound in {} hours, fewer than the {} from which tests decide',
            binding_hours, $min_binding_hours
        )
        ELSE format(
            'competitive in {} of {} binding hours, {} {:g}%',
            competitive_hours, binding_hours, if(passes_enough, 'at least', 'under'),
            100 * $min_competitive_share::DOUBLE
        )
    END || if(
        replayed_hours > 0,
        format('; tests of {} binding hours come from the mitigation job', replayed_hours),
        ''
    ) AS reason
FROM tested
