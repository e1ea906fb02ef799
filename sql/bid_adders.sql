-- Eligibility for a Bid Adder (39.8.1, 39.8.2). One row for each resource.
--   units: resource_id, counted_from (an instant), days_bidding, is_fully_contracted,
--          has_must_offer, is_rmr, and of its run hours without is_mitigated: replayed_hours,
--          which the mitigation job judged, and replayed_mitigated_hours
--   hours: resource_id, interval_start, metered_mwh, is_mitigated, over the window
WITH counts AS (
    SELECT
        resource_id,
        count(*) AS run_hours,
        count(*) FILTER (WHERE hours.is_mitigated) AS mitigated_hours,
        count(*) FILTER (WHERE hours.is_mitigated IS NULL) AS unknown_hours
    FROM hours
    INNER JOIN units USING (resource_id)
    WHERE hours.metered_mwh > 0 AND hours.interval_start >= units.counted_from
    GROUP BY resource_id
),

counted AS (
    SELECT
        units.*,
        coalesce(counts.run_hours, 0) AS run_hours,
        coalesce(counts.mitigated_hours, 0) + units.replayed_mitigated_hours AS mitigated_hours,
        coalesce(counts.unknown_hours, 0) - units.replayed_hours AS unknown_hours,
        $min_run_hours * units.days_bidding / $window_days AS required_run_hours
    FROM units
    LEFT JOIN counts USING (resource_id)
),

judged AS (
    SELECT
        *,
        -- Both thresholds are tested by multiplying, so that no division can cross them.
        CASE
            WHEN run_hours * $window_days <= $min_run_hours * days_bidding
                THEN format('{} run hours, not more than {:g}', run_hours, required_run_hours)
            WHEN mitigated_hours <= run_hours * $min_mitigated_share THEN format(
                'mitigated in {} of {} run hours, not more than {:g}%',
                mitigated_hours, run_hours, 100 * $min_mitigated_share::DOUBLE
            )
            WHEN is_fully_contracted THEN 'all its capacity is under RA or CPM contract'
            WHEN has_must_offer THEN 'it has a must-offer obligation'
            WHEN is_rmr THEN 'it is an RMR resource'
        END AS objection
    FROM counted
)

SELECT
    resource_id,
    run_hours,
    mitigated_hours,
    unknown_hours,
    replayed_hours,
    required_run_hours,
    objection IS NULL AS is_eligible,
    coalesce(objection, format('mitigated in {} of {} run hours', mitigated_hours, run_hours))
    || if(
        replayed_hours > 0,
        format('; the mitigation job judged {} of the run hours', replayed_hours),
        ''
    ) AS reason
FROM judged
