package node_test

import (
	"strings"
	"testing"

	"github.com/sojourn-engine/sojourn/node"
)

func TestTheDoctorLooksUpANameAndSaysWhatAnswersThere(t *testing.T) {
	t.Parallel()
	for _, listen := range []string{"/ip4/127.0.0.1/tcp/0", "/ip4/127.0.0.1/udp/0/quic-v1"} {
		stranger := open(t, node.Config{Listen: []string{listen}})
		for _, name := range []string{"/dns4/localhost", "/dns/localhost"} {
			p := open(t, node.Config{Peers: []string{strings.Replace(stranger.Addrs()[0], "/ip4/127.0.0.1", name, 1)}})
			finds(t, p.config.Home, stranger.ID(), "problem not-admitted", name)
		}
	}
}
