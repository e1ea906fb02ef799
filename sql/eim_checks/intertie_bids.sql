-- Economic bids at an EIM External Intertie that does not allow them (29.34(i)(2)).
-- One row for each resource and hour.
--   bids: resource_id, interval_start, the real-time curves of the Clean Bids
--   imports: resource_id, pnode, the imports outside the ISO's own area
--   interties: the rows of eim_interties in effect
SELECT DISTINCT
    resource_id,
    interval_start,
    'intertie_bid_not_allowed' AS code,
    '29.34(i)(2)' AS section,
    format('at {}, ', pnode) || concat_ws(
        ', and ',
        if(has_entity_support, NULL, 'the EIM Entity does not support economic bidding'),
        if(has_15_minute_scheduling, NULL, '15-minute scheduling is not supported'),
        if(has_market_rules, NULL, 'the ISO has no market rules for such bids')
    ) AS reason
FROM bids
INNER JOIN imports USING (resource_id)
INNER JOIN interties USING (pnode)
WHERE NOT (has_entity_support AND has_15_minute_scheduling AND has_market_rules)
