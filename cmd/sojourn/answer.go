package main

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/sojourn-engine/sojourn/internal/agent/form"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/printable"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/process"
)

func answerCommand() *cobra.Command {
	var sets []string
	var answer localapi.Answer
	cmd := withJSON(&cobra.Command{
		Use:   "answer TASK",
		Short: "Answer a question, or dismiss a notice",
		Long:  "Answer a question, or dismiss a notice.\nOn a terminal it asks for each field that --set has not given.",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			id := args[0]
			if answer.GiveUp && len(sets) > 0 {
				return usagef("give --set or --give-up, not both")
			}
			values, err := parseSets(cmd.ErrOrStderr(), sets, asText)
			if err == nil && !answer.GiveUp && term.IsTerminal(int(os.Stdin.Fd())) {
				err = promptFor(cmd, id, values)
			}
			if err == nil {
				answer.Values, err = localapi.Values(values)
			}
			if err == nil {
				err = callPeer(cmd, http.MethodPost, "/tasks/"+segment(id)+"/answer", answer, nil)
			}
			if err != nil {
				return err
			}
			return acknowledge(cmd, map[string]any{"id": id}, "done")
		},
	})
	cmd.Flags().StringArrayVar(&sets, "set", nil, "answer a field as `NAME=VALUE`")
	cmd.Flags().BoolVar(&answer.GiveUp, "give-up", false, "decline a question that is asked again, and let its failure stand")
	return cmd
}

func promptFor(cmd *cobra.Command, id string, values map[string]any) error {
	tasks, err := fetchTasks(cmd, "")
	at := slices.IndexFunc(tasks, func(task node.Task) bool { return task.ID == id })
	if at < 0 {
		return err // if it is nil, the peer will say why there is no such task
	}
	printTask(cmd.ErrOrStderr(), tasks[at])
	return promptFields(cmd.InOrStdin(), cmd.ErrOrStderr(), tasks[at].Fields, values)
}

// promptFields asks for each field that values lacks, until the reply fits.
func promptFields(in io.Reader, out io.Writer, fields []node.Field, values map[string]any) error {
	lines, given := bufio.NewScanner(in), value.Names(slices.Collect(maps.Keys(values)))
	for _, field := range fields {
		if field.Options != nil { // their numbers are still JSON's
			options, err := value.Normalize(field.Options, process.Limits{})
			if err != nil {
				return err
			}
			field.Options = options.([]any)
		}
		for values[field.Name] == nil && !slices.Contains(given, field.Name) {
			fmt.Fprint(out, printable.Line(fmt.Sprintf("%s (%s): ", field.Name, expectation(field))))
			if !lines.Scan() {
				fmt.Fprintln(out)
				return usagef("the field %q got no answer, so nothing was sent", field.Name)
			}
			if _, err := form.Parse(field, lines.Text()); err != nil {
				printLine(out, "  %v", err)
			} else {
				values[field.Name] = lines.Text()
			}
		}
	}
	return nil
}
