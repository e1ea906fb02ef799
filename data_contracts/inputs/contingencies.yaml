apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.contingencies
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The losses of branches that the dispatch must withstand. A set holds until the next.
servers:
  - {server: home, type: local, format: delta, path: inputs/contingencies}
schema:
  - name: contingencies
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.5.1, 27.5.6'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [branch_id]}
      - {property: setOrder, value: [branch_id]}
    properties:
      - name: contingency_id
        description: The contingency.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: branch_id
        description: One of the branches that are lost together.
        logicalType: string
        required: true
        customProperties:
          - {property: matching, value: unspaced}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [contingency_id, effective_from, branch_id]
