package main

import (
	"net/http"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

func loginCommand() *cobra.Command {
	return withJSON(&cobra.Command{
		Use:   "login USER",
		Short: "Say that a user is at this peer now, so that their tasks come here",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			user := branch.UserName(args[0])
			if err := callPeer(cmd, http.MethodPost, "/self/login", localapi.User{User: user}, nil); err != nil {
				return err
			}
			return acknowledge(cmd, map[string]any{"user": user}, "%s is logged in here", user)
		},
	})
}
