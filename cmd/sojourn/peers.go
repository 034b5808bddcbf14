package main

import (
	"cmp"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/node"
)

func peersCommand() *cobra.Command {
	return withJSON(&cobra.Command{
		Use:   "peers",
		Short: "List the other members, whether they are in reach, and their services",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var peers []node.Peer
			if err := callPeer(cmd, http.MethodGet, "/peers", nil, &peers); err != nil {
				return err
			}
			return present(cmd, peers, func(w io.Writer) {
				if len(peers) == 0 {
					printLine(cmd.ErrOrStderr(), "no other members; add one with \"sojourn invite\"")
					return
				}
				rows := [][]string{{"NAME", "ID", "LINK", "ROLES", "QUEUED", "SERVICES"}}
				for _, p := range peers {
					rows = append(rows, []string{cmp.Or(p.Name, "-"), p.ID, linkOf(p, peers), rolesOf(p), strconv.Itoa(p.Queued), strings.Join(p.Services, ", ")})
				}
				printTable(w, "", rows)
				for _, name := range sharedNames(append(peers, fetch[node.Peer](cmd, "/self"))) {
					printLine(cmd.ErrOrStderr(), "warning: several peers are named %q, so statuses show their ids; set \"name\" in each one's peer.yaml", name)
				}
			})
		},
	})
}

// sharedNames is for devices that have one host name, as two new boards do.
func sharedNames(peers []node.Peer) (shared []string) {
	count := map[string]int{}
	for _, p := range peers {
		if count[p.Name]++; count[p.Name] == 2 && p.Name != "" {
			shared = append(shared, p.Name)
		}
	}
	return shared
}

func rolesOf(p node.Peer) string {
	var roles []string
	for role, has := range map[string]bool{"anchor": p.Anchor, "courier": p.Courier, "leaving": p.Leaving, "relay": p.Relay} {
		if has {
			roles = append(roles, role)
		}
	}
	slices.Sort(roles)
	return cmp.Or(strings.Join(roles, ","), "-")
}

func linkOf(p node.Peer, all []node.Peer) string {
	switch relay := slices.IndexFunc(all, func(other node.Peer) bool { return other.ID == p.Via }); {
	case relay >= 0:
		return "connected through " + cmp.Or(all[relay].Name, p.Via)
	case p.Link != "":
		return "connected by " + p.Link
	case p.Connected:
		return "connected"
	case p.Name == "":
		return "never seen"
	}
	return "out of reach"
}
