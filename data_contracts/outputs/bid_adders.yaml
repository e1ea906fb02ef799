apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.bid_adders
version: 1.0.0
status: active
domain: bid_adders
description:
  purpose: Bid Adder eligibility and value.
servers:
  - {server: home, type: local, format: parquet, path: published/bid_adders/*.parquet}
schema:
  - name: bid_adders
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39.8'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [is_eligible, adder_usd_per_mwh, run_hours, mitigated_hours]}
    properties:
      - name: month
        description: The month, as 2024-07.
        logicalType: string
        primaryKey: true
        required: true
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        required: true
      - name: is_eligible
        description: The unit may have a Bid Adder.
        logicalType: boolean
        required: true
      - name: run_hours
        description: Hours with positive metered output.
        logicalType: integer
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: mitigated_hours
        description: Run hours in which it was mitigated.
        logicalType: integer
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: replayed_hours
        description: Run hours that the mitigation job judged, because is_mitigated was empty.
        logicalType: integer
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: required_run_hours
        description: The run hours to exceed, pro-rated for a new unit.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: contracted_share
        description: RA and CPM capacity as a share of NQC.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: adder_usd_per_mwh
        description: The adder; 0 if not eligible.
        logicalType: number
        physicalType: decimal(12,2)
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: window_start
        description: First day of the window.
        logicalType: date
        required: true
      - name: window_end
        description: Last day of the window.
        logicalType: date
        required: true
      - name: is_provisional
        description: Computed before its data was complete.
        logicalType: boolean
        required: true
      - name: reason
        description: The verdict in words.
        logicalType: string
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: mitigated_within_run
        description: Mitigated hours are run hours.
        type: custom
        engine: polars
        implementation: mitigated_hours <= run_hours
      - name: no_adder_unless_eligible
        description: Only an eligible unit has an adder.
        type: custom
        engine: polars
        implementation: is_eligible OR adder_usd_per_mwh = 0
