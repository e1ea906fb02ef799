-- How much of a signatory's imports or exports its own resources can have supported (27.5.3.2.2).
-- One row for each schedule. The hour's schedules in one direction share `verified_mwh`.
--   schedules: a day's rows of agreement_schedules, with energy_mwh as a decimal
--   meters: its rows of agreement_meters, with decimals
--   prices: market, interval_start, pnode, lmp_usd_per_mwh, by the hour
WITH judged AS (
    SELECT
        schedules.*,
        sum(energy_mwh) OVER (PARTITION BY interval_start, scheduling_coordinator, direction)
            AS scheduled_mwh,
        generation_mwh IS NOT NULL AS has_meters,
        CASE
            WHEN NOT has_meters THEN 'agreement_meters has no row that could verify it'
            WHEN direction = 'import' AND scheduled_in_mwh > 0
                THEN 'energy was scheduled in from another area (27.5.3.2.2.1)'
            WHEN direction = 'export' AND sales_out_mwh > 0
                THEN 'energy was sold to another area (27.5.3.2.2.2)'
        END AS objection,
        CASE
            WHEN objection IS NOT NULL THEN 0
            WHEN direction = 'import' THEN generation_mwh - load_mwh - sales_mwh - sales_out_mwh
            ELSE load_mwh - generation_mwh - purchases_mwh - scheduled_in_mwh
        END AS room_mwh
    FROM schedules
    LEFT JOIN meters USING (interval_start, scheduling_coordinator)
)

SELECT
    judged.*,
    least(greatest(room_mwh, 0), scheduled_mwh) AS verified_mwh,
    own.lmp_usd_per_mwh AS agreement_usd_per_mwh,
    fallback.lmp_usd_per_mwh AS default_usd_per_mwh,
    CASE
        WHEN objection IS NOT NULL THEN objection
        WHEN verified_mwh = scheduled_mwh THEN 'all of it is verified'
        WHEN direction = 'import' THEN 'it is above generation less load and other sales'
        ELSE 'it is above load less generation and other purchases'
    END AS reason
FROM judged
LEFT JOIN prices AS own
    ON (own.market, own.interval_start) = (judged.market, judged.interval_start)
    AND own.pnode = judged.agreement_pnode
LEFT JOIN prices AS fallback
    ON (fallback.market, fallback.interval_start) = (judged.market, judged.interval_start)
    AND fallback.pnode = judged.default_pnode
