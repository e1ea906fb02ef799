-- EIM Base Schedules that are late or outside their bid (29.34(f)).
-- One row for each resource, hour and rule that is broken.
--   schedules: a day's rows of base_schedules
--   bids: resource_id, interval_start, bottom_mw, top_mw, the real-time Clean Bid behind each id
WITH timed AS (
    SELECT
        *,
        epoch(interval_start - submitted_at) / 60 AS lead_minutes,
        row_number() OVER (
            PARTITION BY resource_id, interval_start ORDER BY submitted_at NULLS FIRST
        ) = 1 AS is_first,
        CASE
            WHEN is_first THEN $initial_minutes
            WHEN is_from_eim_entity THEN $final_minutes
            ELSE $revision_minutes
        END AS deadline_minutes,
        coalesce(lead_minutes < deadline_minutes, false) AS is_late
    FROM schedules
),

late AS (
    SELECT
        resource_id,
        interval_start,
        if(is_first, 'late_base_schedule', 'late_revision') AS code,
        '29.34(f)(1)' || CASE WHEN is_first THEN '(A)' WHEN is_from_eim_entity THEN '(C)' ELSE '(B)' END
            AS section,
        format(
            'submitted {:g} minutes {} the start of its hour, and due {} minutes before it',
            round(abs(lead_minutes), 2), if(lead_minutes < 0, 'after', 'before'), deadline_minutes
        ) AS reason
    FROM timed
    WHERE is_late
    QUALIFY row_number() OVER (PARTITION BY resource_id, interval_start, code ORDER BY lead_minutes) = 1
),

standing AS (
    -- A late revision does not replace the schedule before it.
    SELECT *
    FROM timed
    WHERE is_first OR NOT is_late
    QUALIFY row_number() OVER (
        PARTITION BY resource_id, interval_start ORDER BY submitted_at DESC NULLS LAST
    ) = 1
)

SELECT * FROM late
UNION ALL
SELECT
    resource_id,
    interval_start,
    'outside_bid_range',
    '29.34(f)(2)',
    format('the base schedule is {:.15g} MW, and ', base_mw) || if(
        bottom_mw IS NULL,
        'it has no valid real-time bid curve for the hour',
        format('the bid runs from {:.15g} to {:.15g} MW', bottom_mw, top_mw)
    )
FROM standing
LEFT JOIN bids USING (resource_id, interval_start)
-- A resource without a bid is off-line if its base schedule is 0.
WHERE is_participating AND base_mw NOT BETWEEN coalesce(bottom_mw, 0) AND coalesce(top_mw, 0)
