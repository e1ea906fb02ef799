-- What a coordinator's own resources give it to sell at a PNode (28.1.6.2, 28.1.6.3).
-- One row for each hour, location and party that has a bid or is dispatched there.
--   units: resource_id, plant, location, party; a multi-stage plant's parent has a row too
--   bids: interval_start, resource_id, top_mw, the highest output that a Clean Bid offers
--   awards: interval_start, resource_id, award_mw, the upward Ancillary Service awards
--   dispatch: interval_start, hour_start, resource_id, dispatch_mw, in $intervals an hour
WITH offered AS (
    -- A plant runs in one configuration at a time, so its highest bid counts.
    SELECT interval_start, location, party, plant, greatest(max(top_mw), 0) AS bid_mw
    FROM bids
    INNER JOIN units USING (resource_id)
    GROUP BY ALL
),

reserved AS (
    SELECT interval_start, location, party, plant, sum(award_mw) AS award_mw
    FROM awards
    INNER JOIN units USING (resource_id)
    GROUP BY ALL
),

scheduled AS (
    -- An hour that lacks one of its intervals has no mean.
    SELECT
        hour_start AS interval_start,
        location,
        party,
        plant,
        if(count(DISTINCT dispatch.interval_start) = $intervals, greatest(sum(dispatch_mw), 0), NULL)
            AS dispatch_sum_mw
    FROM dispatch
    INNER JOIN units USING (resource_id)
    GROUP BY hour_start, location, party, plant
)

SELECT
    interval_start,
    location,
    party,
    coalesce(sum(bid_mw), 0) AS bid_mw,
    coalesce(sum(award_mw), 0) AS award_mw,
    coalesce(sum(dispatch_sum_mw), 0) AS dispatch_sum_mw,
    count(bid_mw) > 0 AS has_bid,
    bool_or(bid_mw > 0 AND dispatch_sum_mw IS NULL) IS TRUE AS lacks_dispatch
FROM offered
FULL JOIN scheduled USING (interval_start, location, party, plant)
LEFT JOIN reserved USING (interval_start, location, party, plant)
GROUP BY interval_start, location, party
