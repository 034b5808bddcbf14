package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/testing/compat"
	"github.com/sojourn-engine/sojourn/node"
)

func describeCommand(cmd *cobra.Command) []string {
	if cmd.Hidden {
		return nil
	}
	path := cmd.CommandPath()
	lines := []string{path}
	for _, alias := range cmd.Aliases {
		lines = append(lines, path+": alias "+alias)
	}
	var required []string
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		name := path + " --" + flag.Name
		lines = append(lines, fmt.Sprintf("%s: %s, default %q", name, flag.Value.Type(), flag.DefValue))
		if flag.Shorthand != "" {
			lines = append(lines, name+": shorthand -"+flag.Shorthand)
		}
		if cmd.PersistentFlags().Lookup(flag.Name) != nil {
			lines = append(lines, name+": inherited")
		}
		if flag.Annotations[cobra.BashCompOneRequiredFlag] != nil {
			required = append(required, "--"+flag.Name)
		}
	})
	// One line, since a new argument or flag that must be given is a break.
	required = append(required, strings.Fields(optional.ReplaceAllString(cmd.Use, ""))[1:]...)
	for _, argument := range optional.FindAllString(cmd.Use, -1) {
		if !strings.HasPrefix(argument, "[-") {
			lines = append(lines, path+": accepts "+argument)
		}
	}
	lines = append(lines, fmt.Sprintf("%s: requires only %v", path, required))
	for _, sub := range cmd.Commands() {
		lines = append(lines, describeCommand(sub)...)
	}
	return lines
}

// optional matches what a usage line has in brackets.
var optional = regexp.MustCompile(`\[[^]]*](\.\.\.)?`)

func TestCommandPromises(t *testing.T) {
	root := rootCommand()
	root.InitDefaultHelpCmd()
	root.InitDefaultHelpFlag()
	root.InitDefaultVersionFlag()
	root.InitDefaultCompletionCmd()
	compat.Check(t, "cli.txt", append(describeCommand(root), describeStatuses(t, root)...))
}

// describeStatuses returns the exit statuses that are the same for every command.
func describeStatuses(t *testing.T, root *cobra.Command) (lines []string) {
	causes := map[string]error{
		"success": nil, "bad usage": usagef(""), "any other error": errors.New(""),
		"a timeout": context.DeadlineExceeded, "no peer": localapi.ErrNoPeer, "a member out of reach": node.ErrUnreachable,
	}
	protocol, err := os.ReadFile("../../internal/node/localapi/protocol.go")
	require.NoError(t, err)
	for _, code := range regexp.MustCompile(`Code = "(.+)"`).FindAllSubmatch(protocol, -1) {
		causes["the refusal "+string(code[1])] = &localapi.Error{Code: localapi.Code(code[1])}
	}
	root.SetErr(io.Discard)
	for cause, err := range causes {
		lines = append(lines, fmt.Sprintf("sojourn: exits with %d for %s", report(root, err), cause))
	}
	return lines
}
