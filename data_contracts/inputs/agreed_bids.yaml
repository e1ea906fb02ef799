apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.agreed_bids
version: 1.0.0
status: active
domain: default_energy_bids
description:
  purpose: Negotiated and temporary Default Energy Bids, and RMR proxy bids.
servers:
  - {server: home, type: local, format: delta, path: inputs/agreed_bids}
schema:
  - name: agreed_bids
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39.7.1.3, 39.7.1.5, 39.7.1.6'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [from_mw, to_mw, price_usd_per_mwh, effective_to]}
      - {property: setOrder, value: [from_mw]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: kind
        description: What was agreed.
        logicalType: string
        required: true
        enum: [{value: negotiated}, {value: temporary}, {value: rmr_proxy}]
      - name: market
        description: The market; empty for both.
        logicalType: string
        enum: [{value: DAM}, {value: RTM}]
      - name: time_of_use
        description: The hours; empty for all.
        logicalType: string
        enum: [{value: on_peak}, {value: off_peak}]
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: effective_to
        description: Last day on which the row applies.
        logicalType: date
      - name: from_mw
        description: Start of the segment.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: to_mw
        description: End of the segment.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: price_usd_per_mwh
        description: The agreed price.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: set_on
        description: The day on which the bid was agreed, for the FERC filing; empty for effective_from.
        logicalType: date
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, kind, market, time_of_use, effective_from, from_mw]
      - name: segment_has_width
        description: to_mw is not above from_mw. Swap or correct them.
        type: custom
        engine: polars
        implementation: to_mw > from_mw
      - name: segments_join
        description: The segment does not start where the one below it ends. Close the gap or overlap.
        type: custom
        engine: polars
        implementation: from_mw = LAG(to_mw) OVER (PARTITION BY resource_id, kind, market, time_of_use,
          effective_from ORDER BY from_mw)
      - name: curve_never_falls
        description: 'The price is below that of the segment to its left. A bid curve may not fall: correct
          it.'
        type: custom
        engine: polars
        implementation: price_usd_per_mwh >= LAG(price_usd_per_mwh) OVER (PARTITION BY resource_id, kind,
          market, time_of_use, effective_from ORDER BY from_mw)
      - name: set_ends_together
        description: The segments of one curve end on different days. Give them one effective_to.
        type: custom
        engine: polars
        implementation: from_mw = MIN(from_mw) OVER (PARTITION BY resource_id, kind, market, time_of_use,
          effective_from) OR effective_to IS NOT DISTINCT FROM LAG(effective_to) OVER (PARTITION BY resource_id,
          kind, market, time_of_use, effective_from ORDER BY from_mw)
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
