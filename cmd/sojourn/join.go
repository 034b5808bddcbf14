package main

import (
	"errors"
	"net/http"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

func joinCommand() *cobra.Command {
	return withJSON(&cobra.Command{
		Use:   "join CODE",
		Short: "Become a member, with a code from \"sojourn invite\" on another device",
		Long:  "Become a member, with a code from \"sojourn invite\" on another device.\nIf no peer is running on this home folder, one runs for as long as that takes.",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			next := ""
			err := callPeer(cmd, http.MethodPost, "/self/join", localapi.Invitation{Code: args[0]}, nil)
			if errors.Is(err, localapi.ErrNoPeer) {
				next, err = "; start it with \"sojourn peer\"", joinAlone(cmd, args[0])
			}
			if err != nil {
				return err
			}
			return acknowledge(cmd, map[string]any{}, "this peer is a member now%s", next)
		},
	})
}

func joinAlone(cmd *cobra.Command, code string) error {
	// A start may migrate the store, which cannot be taken back.
	if err := node.CheckCode(code); err != nil {
		return err
	}
	home, err := homeOf(cmd)
	if err != nil {
		return err
	}
	config, err := node.LoadConfig(home)
	if err != nil {
		return err
	}
	config.API = node.NoAPI
	// This may be the only start that finds the store missing or damaged.
	config.Log = hclog.New(&hclog.LoggerOptions{Level: hclog.Warn, Output: cmd.ErrOrStderr()})
	peer, err := node.Open(config)
	if err != nil {
		return err
	}
	return errors.Join(peer.Join(cmd.Context(), code), peer.Close())
}
