name: auditor
monitors:
  purchase: {model: model.yaml, sensors: [gateway], window: 200ms}

# The embedded tie: the coordinator of the monitor's own peer.
coordinator: {listen: 127.0.0.1:9010, callbacks: [127.0.0.1:9000]}

# The delegated tie: the monitor joins transactions of the gateway's coordinator.
supervisor: {listen: 127.0.0.1:9011, coordinators: [127.0.0.1:9020]}
