package main

import (
	"net/http"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

func logoutCommand() *cobra.Command {
	return withJSON(&cobra.Command{
		Use:   "logout USER",
		Short: "Say that a user has left this peer",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			user := branch.UserName(args[0])
			if err := callPeer(cmd, http.MethodPost, "/self/logout", localapi.User{User: user}, nil); err != nil {
				return err
			}
			return acknowledge(cmd, map[string]any{"user": user}, "%s is logged out", user)
		},
	})
}
