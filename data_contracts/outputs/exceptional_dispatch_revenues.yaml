apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.exceptional_dispatch_revenues
version: 1.0.0
status: active
domain: exceptional_dispatch
description:
  purpose: Mitigation and supplemental revenues of each hour of Exceptional Dispatch. A figure that cannot
    be known is empty, with an exception.
servers:
  - {server: home, type: local, format: parquet, path: published/exceptional_dispatch_revenues/*.parquet}
schema:
  - name: exceptional_dispatch_revenues
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39.10'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [eligible_mwh, revenue_usd, running_total_usd]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        primaryKey: true
        required: true
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
      - name: purpose
        description: 'Why it was dispatched: for a constraint, to keep ancillary services or RUC capacity
          available, to reach its Minimum Dispatchable Level, for the Sacramento Delta, or otherwise.'
        logicalType: string
        required: true
        enum:
          - {value: transmission}
          - {value: reserve_ramp}
          - {value: minimum_dispatchable_level}
          - {value: delta_dispatch}
          - {value: other}
      - name: constraint_id
        description: The constraint, where the purpose is transmission.
        logicalType: string
      - name: is_mitigated
        description: One of the four grounds of 39.10 holds.
        logicalType: boolean
      - name: is_eligible
        description: It meets 39.10.3, and had not reached its cap before the hour.
        logicalType: boolean
      - name: eligible_mwh
        description: Delivered energy from capacity that is neither RA nor CPM; 0 where 39.10.3 is not
          met.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: bid_usd_per_mwh
        description: The real-time bid, averaged over the eligible capacity.
        logicalType: number
      - name: lmp_usd_per_mwh
        description: The resource-specific LMP.
        logicalType: number
      - name: deb_usd_per_mwh
        description: The real-time Default Energy Bid, averaged over the eligible capacity.
        logicalType: number
      - name: uncapped_revenue_usd
        description: At each eligible MW, the higher of bid and LMP less the DEB, never below 0, times
          the energy.
        logicalType: number
        physicalType: decimal(16,2)
        logicalTypeOptions: {minimum: 0}
      - name: revenue_usd
        description: The supplemental revenue, after the cap.
        logicalType: number
        physicalType: decimal(16,2)
        logicalTypeOptions: {minimum: 0}
      - name: running_total_usd
        description: The period's revenues through this hour.
        logicalType: number
        physicalType: decimal(16,2)
        logicalTypeOptions: {minimum: 0}
      - name: cap_usd
        description: The limit on the period's revenues (39.10.4).
        logicalType: number
        physicalType: decimal(16,2)
        logicalTypeOptions: {minimum: 0}
      - name: period_start
        description: First day of the 30-day period.
        logicalType: date
        required: true
      - name: period_end
        description: Its last day.
        logicalType: date
        required: true
      - name: settlement_section
        description: The sections under which a mitigated dispatch settles.
        logicalType: string
      - name: reason
        description: The verdict in words.
        logicalType: string
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: total_is_within_the_cap
        description: The running total is above the cap.
        type: custom
        engine: polars
        implementation: running_total_usd <= cap_usd
      - name: only_the_eligible_earn
        description: A dispatch that is not eligible has a revenue.
        type: custom
        engine: polars
        implementation: is_eligible OR revenue_usd = 0
      - name: day_is_in_its_period
        description: The day is outside its period.
        type: custom
        engine: polars
        implementation: trading_day >= period_start AND trading_day <= period_end
