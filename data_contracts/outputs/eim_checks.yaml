apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.eim_checks
version: 1.0.0
status: active
domain: eim_checks
description:
  purpose: Base schedules, intertie bids and outage notices that break a rule of the Energy
    Imbalance Market.
servers:
  - {server: home, type: local, format: parquet, path: published/eim_checks/*.parquet}
schema:
  - name: eim_checks
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '29.9, 29.34'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [reason]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        required: true
      - name: subject
        description: The resource or the outage.
        logicalType: string
        required: true
      - name: interval_start
        description: Start of the hour, a UTC instant; empty for an outage.
        logicalType: timestamp
      - name: code
        description: The rule that is broken.
        logicalType: string
        required: true
        enum:
          - {value: late_base_schedule}
          - {value: late_revision}
          - {value: outside_bid_range}
          - {value: intertie_bid_not_allowed}
          - {value: short_outage_notice}
      - name: scheduling_coordinator
        description: The scheduling coordinator; empty for a resource that is not in resources.
        logicalType: string
      - name: section
        description: The tariff section of the rule.
        logicalType: string
        required: true
      - name: reason
        description: How it is broken.
        logicalType: string
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [trading_day, subject, interval_start, code]
