package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/testing/manual"
)

var (
	placeholder = regexp.MustCompile(`^[A-Z=]+$|^\$`)
	// ofSynopsis is what makes a line a pattern: brackets, dots and further choices.
	ofSynopsis = regexp.MustCompile(`[\[\]]|\.\.\.|\\\|\w+`)
)

// parseLine does all that precedes the running of a command. Prose may leave out
// all its arguments, and the value of its last flag.
func parseLine(args []string, prose bool) (*cobra.Command, error) {
	root := rootCommand()
	root.InitDefaultHelpCmd()
	cmd, rest, err := root.Find(args)
	if err != nil {
		return nil, err
	}
	flags := cmd.Flags()
	flags.AddFlagSet(cmd.InheritedFlags())
	if prose && len(rest) > 0 {
		if last := flags.Lookup(strings.TrimPrefix(rest[len(rest)-1], "--")); last != nil && last.NoOptDefVal == "" {
			rest = append(rest, "VALUE")
		}
	}
	err = flags.ParseAll(rest, func(flag *pflag.Flag, value string) error {
		if flag.Changed = true; placeholder.MatchString(value) {
			return nil
		}
		return flag.Value.Set(value)
	})
	switch {
	case err != nil, prose && flags.NArg() == 0:
		return cmd, err
	case cmd.HasSubCommands() && flags.NArg() > 0:
		return cmd, fmt.Errorf("%s has no command %q", cmd.Name(), flags.Arg(0))
	}
	if err := cmd.ValidateRequiredFlags(); err != nil && !prose {
		return cmd, err
	}
	return cmd, cmd.ValidateArgs(flags.Args())
}

func TestALineThatHasRottedDoesNotParse(t *testing.T) {
	for _, line := range []string{"launch", "status --colour", "status a b", "submit", "submit f --timeout soon", "context drop x", "completion csh"} {
		_, err := parseLine(strings.Fields(line), false)
		assert.Error(t, err, line)
	}
}

// inProse returns the command lines of a code span. The name of the program may
// be left out before a flag, and in the first column of the list of commands.
func inProse(page manual.Page, span manual.Command, commands []string) [][]string {
	first, _, _ := strings.Cut(span.Text, " ")
	listed := page.Path == "docs/cli.md" && regexp.MustCompile("(?m)^\\| (`[^`]*`(, | or ))*`"+regexp.QuoteMeta(span.Text)+"`").MatchString(page.Prose)
	if slices.Contains(commands, first) && (listed || strings.Contains(span.Text, " --")) {
		span.Text = "sojourn " + span.Text
	}
	span.Text = ofSynopsis.ReplaceAllString(span.Text, "")
	return span.Calls("sojourn")
}

func TestThePagesAndTheCommandsAgree(t *testing.T) {
	pages, err := manual.Read("../..")
	require.NoError(t, err)
	var commands []string
	for _, cmd := range rootCommand().Commands() {
		commands = append(commands, cmd.Name())
	}
	listed, count, allText := map[string]bool{}, map[string]int{}, ""
	for _, page := range pages {
		parse := func(line manual.Command, calls [][]string, where string) {
			for _, args := range calls {
				count[where]++
				cmd, err := parseLine(args, where == "prose")
				if assert.NoError(t, err, "%s:%d: %s", page.Path, line.Line, line.Text) && page.Path == "docs/cli.md" {
					listed[strings.Fields(cmd.CommandPath() + " sojourn")[1]] = true
				}
			}
		}
		allText += page.Prose
		for _, span := range page.Spans() {
			parse(span, inProse(page, span, commands), "prose")
		}
		for _, block := range page.Blocks {
			for _, line := range block.Commands() {
				parse(line, line.Calls("sojourn"), string(block.Kind()))
			}
		}
	}
	t.Log("command lines:", count)

	for _, cmd := range rootCommand().Commands() {
		assert.True(t, listed[cmd.Name()], "docs/cli.md lacks the command %s", cmd.Name())
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			assert.True(t, regexp.MustCompile(`--`+flag.Name+`\b`).MatchString(allText), "no page has %s --%s", cmd.Name(), flag.Name)
		})
	}
}
