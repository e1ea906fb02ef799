apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.conduct_flags
version: 1.0.0
status: active
domain: conduct
description:
  purpose: 'Leads for an analyst, with their evidence. A flag is not a finding: the tariff sets no thresholds,
    and each has innocent causes.'
servers:
  - {server: home, type: local, format: parquet, path: published/conduct_flags/*.parquet}
schema:
  - name: conduct_flags
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39.3.1, 39.9, 39.11'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [value_usd, evidence]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        required: true
      - name: market
        description: The market.
        logicalType: string
        required: true
        enum: [{value: DAM}, {value: RTM}]
      - name: screen
        description: The screen that raised it.
        logicalType: string
        required: true
        enum:
          - {value: economic_withholding}
          - {value: price_setting}
          - {value: physical_withholding}
          - {value: output_shortfall}
          - {value: uneconomic_production}
          - {value: commitment_cost_bid}
          - {value: crr_concentration}
          - {value: virtual_losses}
      - name: portfolio
        description: The affiliate group.
        logicalType: string
        required: true
      - name: resource_id
        description: The resource, or for a whole plant the configuration of its worst hour; empty in a flag about a whole group.
        logicalType: string
      - name: constraint_id
        description: The constraint, where the screen is about one.
        logicalType: string
      - name: scheduling_coordinator
        description: The resource's coordinator; empty in a flag about a whole group.
        logicalType: string
      - name: rank
        description: Place among the flags of the day and market, by value, from 1.
        logicalType: integer
        required: true
        logicalTypeOptions: {minimum: 1}
      - name: value_usd
        description: The money at stake, as the evidence describes it.
        logicalType: number
        physicalType: decimal(16,2)
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: energy_mwh
        description: The energy involved, where the screen measures one.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: flagged_hours
        description: The hours involved, where the screen goes by hour.
        logicalType: integer
        logicalTypeOptions: {minimum: 1}
      - name: section
        description: The tariff section that names the conduct.
        logicalType: string
        required: true
      - name: evidence
        description: What was seen, in words.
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
          properties: [trading_day, market, screen, portfolio, resource_id, constraint_id]
