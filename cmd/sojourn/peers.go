package main

import (
	"cmp"
	"io"
	"net/http"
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
					printLine(cmd.ErrOrStderr(), "no other members; list them under peers in peer.yaml")
					return
				}
				rows := [][]string{{"NAME", "ID", "LINK", "QUEUED", "SERVICES"}}
				for _, p := range peers {
					rows = append(rows, []string{cmp.Or(p.Name, "-"), p.ID, linkOf(p), strconv.Itoa(p.Queued), strings.Join(p.Services, ", ")})
				}
				printTable(w, "", rows)
			})
		},
	})
}

func linkOf(p node.Peer) string {
	switch {
	case p.Connected:
		return "connected"
	case p.Name == "":
		return "never seen"
	}
	return "out of reach"
}
