-- The sums by which a Scheduling Point's rate is weighted and its revenue shared (26.1.4.2,
-- 26.1.4.3). One row for each point, `voltage` component of the rate, and owner that shares in it.
-- Every owner shares in the high voltage component, and one with a low voltage facility at the
-- point in the low voltage component too. An owner that is not in `owners` has no tac_area.
--   points: scheduling_point, owner, capacity_mw, is_low_voltage
--   owners: owner, tac_area, high_voltage_requirement_usd, low_voltage_requirement_usd
WITH holdings AS (
    SELECT *, sum(capacity_mw) OVER (PARTITION BY scheduling_point) AS point_mw
    FROM points
    LEFT JOIN owners USING (owner)
    WHERE capacity_mw > 0
),

components AS (
    SELECT *, 'high' AS voltage, high_voltage_requirement_usd AS requirement_usd FROM holdings
    UNION ALL
    SELECT *, 'low', low_voltage_requirement_usd FROM holdings WHERE is_low_voltage
)

SELECT
    scheduling_point,
    voltage,
    owner,
    tac_area,
    capacity_mw,
    requirement_usd,
    point_mw,
    sum(capacity_mw) OVER (PARTITION BY scheduling_point, voltage) AS component_mw,
    sum(capacity_mw) OVER area AS area_mw,
    sum(requirement_usd) OVER area AS area_requirement_usd
FROM components
WINDOW area AS (PARTITION BY scheduling_point, voltage, tac_area)
ORDER BY scheduling_point, voltage, owner
