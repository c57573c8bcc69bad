"""Real brokers, daemons and MQTT clients on loopback, for the system tests and the benchmarks."""
