apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.branch_groups
version: 1.0.0
status: active
domain: clearing
description:
  purpose: Paths and nomograms, each a weighted sum of branch flows that is limited from above in the
    intact network. A set holds until the next.
servers:
  - {server: home, type: local, format: delta, path: inputs/branch_groups}
schema:
  - name: branch_groups
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.5.1, 27.5.6'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [branch_id, coefficient, limit_mw]}
      - {property: setOrder, value: [branch_id]}
    properties:
      - name: constraint_id
        description: The path or nomogram. Inner spaces need not be typed.
        logicalType: string
        required: true
        customProperties:
          - {property: matching, value: unspaced}
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: branch_id
        description: A branch of the group.
        logicalType: string
        required: true
        customProperties:
          - {property: matching, value: unspaced}
      - name: coefficient
        description: The weight of the branch's flow from from_pnode to to_pnode; -1 counts it the other
          way.
        logicalType: number
        logicalTypeOptions: {minimum: -1000, maximum: 1000}
        customProperties:
          - {property: default, value: 1}
          - {property: unit, value: ratio}
      - name: limit_mw
        description: The most that the sum may be. Repeat it on each row of the group.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -10000000, maximum: 10000000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [constraint_id, effective_from, branch_id]
      - name: one_limit
        description: The rows of one group have different limits. Give them one limit_mw.
        type: custom
        engine: polars
        implementation: limit_mw = MIN(limit_mw) OVER (PARTITION BY constraint_id, effective_from)
