package main

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

func drainCommand() *cobra.Command {
	var cancel bool
	var timeout timeoutFlag
	cmd := withJSON(&cobra.Command{
		Use:   "drain",
		Short: "Hand every movable branch to other peers before an absence, and name what must stay",
		Long:  "Hand every movable branch to other peers before an absence, and name what must stay.\nThe peer takes no new work from others until \"sojourn drain --cancel\" or a restart.",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !cancel {
				return drain(cmd, timeout)
			}
			if err := callPeer(cmd, http.MethodDelete, "/self/drain", nil, nil); err != nil {
				return err
			}
			return acknowledge(cmd, map[string]any{}, "this peer takes work again")
		},
	})
	cmd.Flags().BoolVar(&cancel, "cancel", false, "stop draining, and take work again")
	cmd.Flags().Var(&timeout, "timeout", "stop waiting after this long; the peer goes on draining")
	cmd.MarkFlagsMutuallyExclusive("cancel", "timeout")
	return cmd
}

func drain(cmd *cobra.Command, timeout timeoutFlag) error {
	path := "/self/drain"
	if timeout != 0 {
		path += "?wait=" + url.QueryEscape(timeout.String())
	}
	var drained localapi.Drained[node.Tie]
	if err := callPeer(cmd, http.MethodPost, path, nil, &drained); err != nil {
		return err
	}
	err := present(cmd, drained, func(w io.Writer) {
		if len(drained.Stays) == 0 {
			printLine(cmd.ErrOrStderr(), "nothing is left on this peer: it is free to go")
			return
		}
		rows := [][]string{{"PROCESS", "STEP", "STAYS BECAUSE"}}
		for _, tie := range drained.Stays {
			rows = append(rows, []string{cmp.Or(tie.Process, "-"), cmp.Or(tie.Step, "-"), tie.Reason})
		}
		printTable(w, "", rows)
	})
	if err == nil && slices.ContainsFunc(drained.Stays, func(t node.Tie) bool { return t.Passing }) {
		return exitError{exitNoAnswer, errors.New("the timeout passed while work was still leaving; the peer goes on draining")}
	}
	return err
}
