"""An I2C bus on an ESPHome node, which is reached over the network.

`docs/developers/node-protocol.md` specifies both versions of the protocol.

- `bus.py`: `NodeBus`, the transport that the worker gets. It chooses the version.
- `calls.py`: one call to the node, with its time-out. Both versions use it.
- `v1_transport.py`: version 1. The node makes a batch's transfers during the call, and
  one call is in flight at a time.
- `v2_protocol.py`, `v2_transport.py`: version 2. The node queues writes and makes each
  at its due time, and several calls may be in flight. Version 2 also has:
  - `session.py`: the calls in flight, and the writes that no reply has confirmed yet.
  - `timing.py`: estimates of the node's clock, the round trip and the wire's speed.
- `fallback_protocol.py`: the node's second action, which stores what the node plays
  while Home Assistant is away. The transports do not use it.

Terms:

- A *call* runs the node's ESPHome action once. It carries one *batch* of bytes, and
  gets one reply.
- A *greeting* is a call without transfers. Its reply gives the addresses that the
  node's YAML lists, and a boot number that changes when the node restarts.
- A *breakdown* is a failure of the whole bus: a missing or invalid reply, a lost
  connection, or a restart of the node. A chip that does not answer is no breakdown.

When a reply is lost, nobody knows whether the batch ran, so it is never sent again:

1. `PendingCall` gives up after `REPLY_TIMEOUT`, with `NoReplyError`.
2. The transport sets `breakdown`, and forgets its greeting and its unconfirmed writes.
3. `BusWorker._end_turn` passes the error to the controller of every chip on the bus.
   Each controller stops trusting its chip's registers, and schedules another attempt.
4. That attempt greets the node first. A node runs calls in order, so the abandoned call
   is over once the greeting is answered. Each controller then rewrites its whole chip.
   The chip may have lost power with the node, so this includes its start-up sequence.
"""
