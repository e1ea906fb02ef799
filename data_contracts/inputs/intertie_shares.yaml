apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.intertie_shares
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: The areas that share an EIM Internal Intertie's congestion revenue, as a set that holds until
    the next.
servers:
  - {server: home, type: local, format: delta, path: inputs/intertie_shares}
schema:
  - name: intertie_shares
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 11.5.4.1.1(c)}
      - {property: classification, value: public}
      - {property: mainColumns, value: [baa, side, transfer_limit_mw]}
      - {property: setOrder, value: [side, baa]}
    properties:
      - name: constraint_id
        description: The constraint. Inner spaces need not be typed.
        logicalType: string
        required: true
        customProperties:
          - {property: matching, value: unspaced}
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: baa
        description: The balancing authority area.
        logicalType: string
        required: true
        examples: [CISO]
        customProperties:
          - {property: matching, value: loose}
      - name: side
        description: The area's side of the intertie; empty in every row where the areas provide transmission
          to it and not through it.
        logicalType: string
        enum: [{value: sending}, {value: receiving}]
      - name: transfer_limit_mw
        description: The area's contribution to the EIM Transfer limit.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [constraint_id, effective_from, side, baa]
      - name: has_both_sides_or_none
        description: The intertie has one side only, or a row without a side. Give both sides, or leave
          side empty in all its rows.
        type: custom
        engine: polars
        implementation: COUNT(side) OVER (PARTITION BY constraint_id, effective_from) = 0 OR (side IS
          NOT NULL AND MIN(side) OVER (PARTITION BY constraint_id, effective_from) <> MAX(side) OVER (PARTITION
          BY constraint_id, effective_from))
      - name: side_has_a_limit
        description: No area on this side contributes to the transfer limit, so its revenue cannot be
          shared. Give one a transfer_limit_mw above 0.
        type: custom
        engine: polars
        implementation: SUM(transfer_limit_mw) OVER (PARTITION BY constraint_id, effective_from, side)
          > 0
