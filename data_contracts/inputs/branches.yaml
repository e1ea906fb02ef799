apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.branches
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The lines and transformers of the network on which the market is cleared. A MATPOWER case
    file loads into this table.
servers:
  - {server: home, type: local, format: delta, path: inputs/branches}
schema:
  - name: branches
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.5.1'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [from_pnode, to_pnode, reactance_pu, limit_mw]}
    properties:
      - name: branch_id
        description: The line or transformer. It also names the constraint that its limit makes.
        logicalType: string
        required: true
        customProperties:
          - {property: matching, value: unspaced}
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: effective_to
        description: Last day on which the branch is in service.
        logicalType: date
      - name: from_pnode
        description: The PNode at which a positive flow enters the branch.
        logicalType: string
        required: true
      - name: to_pnode
        description: The PNode at which a positive flow leaves it.
        logicalType: string
        required: true
      - name: reactance_pu
        description: Series reactance, on one base for the whole network. It is negative for a series
          capacitor.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
        customProperties:
          - {property: unit, value: per unit}
      - name: limit_mw
        description: The most that may flow either way in the intact network; empty for no limit.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 10000000}
      - name: emergency_limit_mw
        description: The most that may flow either way after a contingency; empty for limit_mw.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 10000000}
      - name: resistance_pu
        description: Series resistance, on a base of 100 MVA. It is used only if clearing.losses is on.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: unit, value: per unit}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [branch_id, effective_from]
      - name: has_reactance
        description: reactance_pu is 0, which leaves the flow undefined. Give a small reactance, or join
          the two PNodes into one.
        type: custom
        engine: polars
        implementation: reactance_pu <> 0
      - name: joins_two_pnodes
        description: The branch starts and ends at the same PNode. Correct one of them.
        type: custom
        engine: polars
        implementation: from_pnode <> to_pnode
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
