-- The energy on which a Wheeling Access Charge is due (26.1.4).
-- One row for each scheduling coordinator and Scheduling Point.
--   schedules: the rows of wheeling_schedules for some days, with energy_mwh as a decimal
SELECT scheduling_coordinator, scheduling_point, sum(energy_mwh) AS energy_mwh
FROM schedules
WHERE NOT is_exempt AND energy_mwh > 0
GROUP BY scheduling_coordinator, scheduling_point
ORDER BY scheduling_point, scheduling_coordinator
