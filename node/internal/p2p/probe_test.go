package p2p

import (
	"fmt"
	"net"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// Package node tests the other verdicts, through its doctor.

func TestAProbeLeavesTheLinkAlone(t *testing.T) {
	everyWay(t, func(t *testing.T, listen string, first, second *Identity) {
		dialler, listener := connect(t, listen, first, second)
		require.Equal(t, []Probe{{Addr: listener.Addrs()[0], Verdict: Answers}}, dialler.Probe(t.Context(), listener.id()))
		talk(dialler, listener)
	})
}

func TestAProbeTellsAPeerWithoutTheLinkProtocol(t *testing.T) {
	identity := newIdentity(t)
	listener := start(t, newIdentity(t), anyTCP, Member{ID: identity.ID()})
	listener.services.mux.RemoveHandler(linkProtocol)
	listener.services.mux.RemoveHandler(joinProtocol)
	require.Equal(t, OtherProtocol, start(t, identity, "", listener.member()).Probe(t.Context(), listener.id())[0].Verdict)
}

func TestAnUnreachableNetworkIsNoRoute(t *testing.T) {
	verdict, _ := judgeDial(t.Context(), fmt.Errorf("wrapped: %w", &net.OpError{Op: "dial", Net: "tcp4", Err: syscall.ENETUNREACH}))
	require.Equal(t, NoRoute, verdict)
}
