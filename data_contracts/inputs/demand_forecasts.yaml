apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.demand_forecasts
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The forecast of each Load Aggregation Point's demand, which RUC must be able to meet.
servers:
  - {server: home, type: local, format: delta, path: inputs/demand_forecasts}
schema:
  - name: demand_forecasts
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.4.1'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [forecast_mw]}
    properties:
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: lap
        description: The Load Aggregation Point.
        logicalType: string
        primaryKey: true
        required: true
      - name: forecast_mw
        description: The forecast without transmission losses. It is spread over PNodes like the hour's DAM rows
          of lap_demand.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
