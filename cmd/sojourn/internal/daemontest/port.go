package daemontest

import (
	"math/rand/v2"
	"net"
	"strconv"
	"testing"
)

// These lie below the ports that systems give to outgoing connections, so none
// of those takes a peer's port while the peer is down.
const (
	firstPort = 20000
	portCount = 10000
)

// ReservePort returns a TCP port on loopback that stays the test's own across
// restarts. The UDP port of the same number is its lock against other tests,
// also those of other processes.
func ReservePort(t *testing.T) int {
	t.Helper()
	for range portCount {
		port := firstPort + rand.IntN(portCount)
		address := "127.0.0.1:" + strconv.Itoa(port)
		lock, err := net.ListenPacket("udp", address)
		if err != nil {
			continue
		}
		t.Cleanup(func() { _ = lock.Close() })
		if free(address) {
			return port
		}
	}
	t.Fatal("no loopback port is free")
	return 0
}

// free keeps its probe from being inherited by a process that is just starting,
// which would hold the port for a moment after the probe has closed it.
func free(address string) bool {
	starting.Lock()
	defer starting.Unlock()
	probe, err := net.Listen("tcp", address)
	return err == nil && probe.Close() == nil
}

// ReserveAddress returns a loopback address for a listener in a peer's configuration.
func ReserveAddress(t *testing.T) string {
	t.Helper()
	return "127.0.0.1:" + strconv.Itoa(ReservePort(t))
}
