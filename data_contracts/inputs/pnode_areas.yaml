apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.pnode_areas
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: The area of a PNode. One without a row is in the area of a resource at it, else in CISO.
servers:
  - {server: home, type: local, format: delta, path: inputs/pnode_areas}
schema:
  - name: pnode_areas
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 27.1.1}
      - {property: classification, value: public}
      - {property: mainColumns, value: [baa]}
    properties:
      - name: pnode
        description: The pricing node.
        logicalType: string
        required: true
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
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [pnode, effective_from]
