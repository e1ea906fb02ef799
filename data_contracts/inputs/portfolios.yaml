apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.portfolios
version: 1.0.0
status: active
domain: definitions
description:
  purpose: Which affiliated scheduling coordinators form one portfolio.
schema:
  - name: portfolios
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.2.2(a)(v)}
      - {property: classification, value: confidential}
    properties:
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        primaryKey: true
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
        primaryKey: true
      - name: portfolio
        description: The affiliate group.
        logicalType: string
        required: true
