-- Net buyers (39.7.2.2(a)(vi)). One row for each portfolio.
--   members: scheduling_coordinator, portfolio
--   totals:  scheduling_coordinator, measured_demand_mwh, supply_mwh (decimals), over the window
WITH net AS (
    SELECT
        members.portfolio,
        count(totals.scheduling_coordinator) AS metered_rows,
        -- Summed as decimals, so that a net of exactly 0 is not a buyer by float noise.
        sum(totals.measured_demand_mwh - totals.supply_mwh) AS net_mwh
    FROM members
    LEFT JOIN totals USING (scheduling_coordinator)
    GROUP BY members.portfolio
)

SELECT
    portfolio,
    -- The tariff deems a participant without physical resources, so without meters, a net seller.
    metered_rows > 0 AND net_mwh > 0 AS is_net_buyer,
    if(metered_rows > 0, net_mwh::DOUBLE / $window_days, 0) AS average_daily_net_mwh,
    CASE
        WHEN metered_rows = 0 THEN 'no metered demand or supply in the window: deemed a net seller'
        WHEN net_mwh > 0 THEN 'measured demand exceeded supply over the window'
        ELSE 'measured demand did not exceed supply over the window'
    END AS reason
FROM net
