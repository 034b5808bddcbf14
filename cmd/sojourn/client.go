package main

import (
	"context"
	"net/url"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// connect returns a client for the peer of the command's home.
func connect(cmd *cobra.Command) (*localapi.Client, error) {
	home, err := homeOf(cmd)
	if err != nil {
		return nil, err
	}
	return localapi.NewClient(home)
}

// callPeer makes one request of the peer.
func callPeer(cmd *cobra.Command, method, path string, body, result any) error {
	client, err := connect(cmd)
	if err != nil {
		return err
	}
	defer client.Close()
	return client.Do(cmd.Context(), method, path, body, result)
}

// segment makes an id one segment of a path, even if it is "..".
func segment(id string) string { return strings.ReplaceAll(url.PathEscape(id), ".", "%2E") }

func processPath(id string) string { return "/processes/" + segment(id) }

// arguments checks that a command has the arguments that its usage line names,
// those in brackets being optional, and that none is empty.
func arguments(cmd *cobra.Command, args []string) error {
	names := strings.Fields(cmd.Use)[1:]
	required := len(names) - strings.Count(cmd.Use, "[")
	switch {
	case len(args) < required:
		return usagef("%s is missing; usage: %s", argumentAt(cmd, len(args)), cmd.UseLine())
	case len(args) > len(names) && !strings.HasSuffix(cmd.Use, "..."):
		return usagef("%q is one argument too many; usage: %s", args[len(names)], cmd.UseLine())
	}
	for i, arg := range args {
		if arg == "" {
			return usagef("%s is empty", argumentAt(cmd, i))
		}
	}
	return nil
}

// A timeoutFlag is a duration as definitions write it. Zero is no timeout.
type timeoutFlag time.Duration

func (t *timeoutFlag) Type() string { return "duration" }

func (t *timeoutFlag) String() string {
	if *t == 0 {
		return ""
	}
	return value.FormatDuration(time.Duration(*t))
}

func (t *timeoutFlag) Set(text string) error {
	d, err := value.ParseDuration(text)
	*t = timeoutFlag(d)
	return err
}

func (t *timeoutFlag) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if *t == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Duration(*t))
}
