apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.trading_hubs
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: The PNodes of each Trading Hub, as a set that holds until the next.
servers:
  - {server: home, type: local, format: delta, path: inputs/trading_hubs}
schema:
  - name: trading_hubs
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.3'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [pnode]}
      - {property: setOrder, value: [pnode]}
    properties:
      - name: trading_hub
        description: The Trading Hub.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: pnode
        description: The pricing node.
        logicalType: string
        required: true
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [trading_hub, effective_from, pnode]
