package main

import (
	"net/http"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

func removeCommand() *cobra.Command {
	return withJSON(&cobra.Command{
		Use:   "remove PEER",
		Short: "Revoke the membership of a peer, by name or id, for good and for all members",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			var removed localapi.Removed
			if err := callPeer(cmd, http.MethodDelete, "/peers/"+segment(args[0]), nil, &removed); err != nil {
				return err
			}
			return acknowledge(cmd, map[string]any{"id": removed.ID}, "%s is no longer a member", args[0])
		},
	})
}
