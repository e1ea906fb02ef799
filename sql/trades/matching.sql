-- Match the two sides of each Inter-SC Trade and screen it (28.1.2, 28.1.5, 28.1.6.1, 28.2.2,
-- 28.3.2). One row for each trade. It has a `status` and a `reason` only if it goes no further.
--   submissions: one market's rows of trade_submissions, with is_timely
--   barred: party, the coordinators that are not authorized on the day
--   locations: location, kind (generator, aggregate, import or outside), pmax_mw
WITH latest AS (
    -- A later submission replaces an earlier one, if it is in time. Only energy is told apart by
    -- its location.
    SELECT *, bool_or(NOT is_timely) OVER side AS has_untimely
    FROM (SELECT *, if(product = 'energy', location, NULL) AS energy_location FROM submissions)
    WINDOW side AS (
        PARTITION BY interval_start, product, seller, buyer, energy_location, submitted_by
    )
    QUALIFY row_number() OVER (
        side ORDER BY is_timely DESC, submitted_at DESC NULLS LAST, market DESC, location
    ) = 1
),

sides AS (
    SELECT
        interval_start,
        product,
        seller,
        buyer,
        min(location) AS location,
        min(quantity_mw) FILTER (WHERE submitted_by = seller) AS seller_mw,
        min(quantity_mw) FILTER (WHERE submitted_by = buyer) AS buyer_mw,
        min(submitted_by) FILTER (WHERE submitted_by IN (seller, buyer) AND NOT is_timely)
            AS untimely_party,
        bool_or(has_untimely) AS has_untimely,
        bool_or(submitted_by NOT IN (seller, buyer)) AS has_third_party
    FROM latest
    GROUP BY interval_start, product, seller, buyer, energy_location
),

screened AS (
    SELECT
        sides.*,
        if(seller_mw <> buyer_mw, NULL, coalesce(seller_mw, buyer_mw)) AS submitted_mw,
        product = 'energy' AND coalesce(kind = 'generator', false) AS is_physical,
        product = 'energy' AND location IS NOT NULL AND kind IS NULL AS is_location_unknown,
        -- Both parties read the reason, so it gives no figure of the resource.
        CASE
            WHEN seller = buyer THEN 'the seller is also the buyer'
            WHEN seller_mw IS NULL AND buyer_mw IS NULL
                THEN 'neither the seller nor the buyer submitted it'
            WHEN untimely_party IS NOT NULL
                THEN format('{} submitted it only outside the Inter-SC Trade Period', untimely_party)
            WHEN least(seller_mw, buyer_mw) < 0 THEN 'its quantity is below zero'
            WHEN product = 'load_uplift' AND (seller IN (FROM barred) OR buyer IN (FROM barred))
                THEN 'a party is not in authorized_coordinators on the day (28.3.2)'
            WHEN product <> 'energy' THEN NULL
            WHEN location IS NULL THEN 'a trade of energy needs a location (28.1.4)'
            WHEN is_location_unknown THEN
                'its location is not a known PNode of a resource, Trading Hub or Load Aggregation '
                || 'Point (28.1.2)'
            WHEN kind = 'import'
                THEN 'energy cannot be traded at the Scheduling Point of an import (28.1.2)'
            WHEN kind = 'outside'
                THEN 'its PNode is outside the CAISO Balancing Authority Area (28.1.2)'
            WHEN submitted_mw > pmax_mw THEN 'it is above the PMax at its PNode (28.1.6.1)'
        END AS objection,
        CASE
            WHEN seller_mw IS NULL THEN format('the seller, {}, has not submitted it', seller)
            WHEN buyer_mw IS NULL THEN format('the buyer, {}, has not submitted it', buyer)
            WHEN seller_mw <> buyer_mw THEN format(
                'the seller submitted {:.15g} MW and the buyer {:.15g} MW', seller_mw, buyer_mw
            )
        END AS mismatch
    FROM sides
    LEFT JOIN locations USING (location)
)

SELECT
    interval_start,
    product,
    seller,
    buyer,
    location,
    submitted_mw,
    is_physical,
    is_location_unknown,
    has_third_party,
    has_untimely,
    CASE
        WHEN objection IS NOT NULL THEN 'rejected'
        WHEN mismatch IS NOT NULL THEN 'unmatched'
    END AS status,
    coalesce(objection, mismatch) AS reason
FROM screened
ORDER BY interval_start, product, location, seller, buyer
