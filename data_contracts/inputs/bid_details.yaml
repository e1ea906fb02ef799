apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.bid_details
version: 1.0.0
status: active
domain: bidding
description:
  purpose: When an hour's bid was submitted, and the block or wheeling transaction that it is
    part of. A bid needs no row.
servers:
  - {server: home, type: local, format: delta, path: inputs/bid_details}
schema:
  - name: bid_details
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.5.1, 30.5.2.4.1, 30.5.4'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [submitted_at, block_id, wheeling_reference]}
    properties:
      - name: market
        description: The market.
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: DAM}, {value: RTM}]
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: bidder
        description: The resource_id. For a demand, export or virtual bid it is the coordinator
          and the location, as in SC1/DLAP_PGAE.
        logicalType: string
        primaryKey: true
        required: true
      - name: submitted_at
        description: When the ISO received the bid, a UTC instant.
        logicalType: timestamp
      - name: block_id
        description: A name that the hours of one Intertie Block Bid share.
        logicalType: string
      - name: wheeling_reference
        description: The reference that the import and the export of a Wheeling Through share.
        logicalType: string
