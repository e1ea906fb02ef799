apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.eim_interties
version: 1.0.0
status: active
domain: eim_checks
description:
  purpose: Whether each EIM External Intertie meets the three conditions for economic bids.
servers:
  - {server: home, type: local, format: delta, path: inputs/eim_interties}
schema:
  - name: eim_interties
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '29.34(i)'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [has_entity_support, has_15_minute_scheduling, has_market_rules]}
    properties:
      - name: pnode
        description: The intertie's pricing node.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next
          row of its key.
        logicalType: date
      - name: has_entity_support
        description: The EIM Entity supports economic bidding there.
        logicalType: boolean
        required: true
      - name: has_15_minute_scheduling
        description: The transmission providers or path operators support 15-minute scheduling
          there.
        logicalType: boolean
        required: true
      - name: has_market_rules
        description: The ISO has implemented the market rules that such bids need.
        logicalType: boolean
        required: true
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [pnode, effective_from]
