package main

import (
	"io"
	"net/http"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

func reloadCommand() *cobra.Command {
	return withJSON(&cobra.Command{
		Use:   "reload",
		Short: "Have the running peer read peer.yaml again",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var result localapi.Reloaded
			if err := callPeer(cmd, http.MethodPost, "/self/reload", nil, &result); err != nil {
				return err
			}
			return present(cmd, result, func(io.Writer) {
				for _, w := range result.Warnings {
					printLine(cmd.ErrOrStderr(), "peer.yaml:%d:%d: warning: %s", w.Line, w.Column, w.Message)
				}
				printLine(cmd.ErrOrStderr(), "reloaded peer.yaml")
				if len(result.NeedRestart) > 0 {
					printLine(cmd.ErrOrStderr(), "restart the peer to apply: %s", strings.Join(result.NeedRestart, ", "))
				}
			})
		},
	})
}
