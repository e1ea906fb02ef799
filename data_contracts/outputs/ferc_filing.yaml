apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ferc_filing
version: 1.0.0
status: active
domain: filings
description:
  purpose: The values established in a month, which the ISO must file with FERC.
servers:
  - {server: home, type: local, format: parquet, path: published/ferc_filing/*.parquet}
schema:
  - name: ferc_filing
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.3.2}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [value_usd, due_on]}
    properties:
      - name: month
        description: The month, as 2024-07.
        logicalType: string
        required: true
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: kind
        description: What was established.
        logicalType: string
        required: true
        enum:
          - {value: negotiated_bid}
          - {value: temporary_bid}
          - {value: custom_vom}
          - {value: maintenance_adder}
          - {value: interim_maintenance_adder}
          - {value: opportunity_cost}
          - {value: negotiated_opportunity_cost}
          - {value: terminated_opportunity_cost}
      - name: component
        description: 'What the value is for: a MWh, a start, or an hour at minimum load.'
        logicalType: string
        required: true
        enum: [{value: energy}, {value: start_up}, {value: minimum_load}]
      - name: effective_from
        description: The first day on which the value applies; empty for always.
        logicalType: date
      - name: market
        description: The market of a bid; empty for both.
        logicalType: string
        enum: [{value: DAM}, {value: RTM}]
      - name: time_of_use
        description: The hours of a bid; empty for all.
        logicalType: string
        enum: [{value: on_peak}, {value: off_peak}]
      - name: from_mw
        description: Start of a bid's segment.
        logicalType: number
      - name: to_mw
        description: End of a bid's segment.
        logicalType: number
      - name: scheduling_coordinator
        description: The scheduling coordinator; empty for a resource that is not in resources.
        logicalType: string
      - name: value_usd
        description: The value, for one of its component. A terminated Opportunity Cost falls to 0.
        logicalType: number
        required: true
      - name: established_on
        description: The day on which it was established.
        logicalType: date
        required: true
      - name: section
        description: The tariff section under which it was.
        logicalType: string
        required: true
      - name: due_on
        description: The last day for the filing.
        logicalType: date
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
          properties: [month, resource_id, kind, component, effective_from, market, time_of_use,
            from_mw]
      - name: filed_after_it_is_set
        description: A filing cannot be due before its value is established.
        type: custom
        engine: polars
        implementation: due_on >= established_on
