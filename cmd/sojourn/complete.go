package main

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/text/printable"
	"github.com/sojourn-engine/sojourn/node"
)

const (
	// completionWait is as long as a person waits for a tab.
	completionWait = 2 * time.Second
	// maxOffers is a few screens.
	maxOffers = 100
	idLength  = 26
)

// A source offers words, each with what it stands for. It sees the earlier
// arguments, and what has been typed of this one. With no peer it has none.
type source func(cmd *cobra.Command, args []string, typed string) []offer

type offer struct{ word, meaning string }

// addCompletion completes arguments by their names in the usage lines, so a new
// command with an ID or a PEER needs nothing here.
func addCompletion(root *cobra.Command) {
	unended := processes("running,undoing,faulted")
	// A key is a name or a flag, after a command if it is for that one only.
	sources := map[string]source{
		"ID": processes(""), "cancel ID": unended, "signal ID": unended, "undo ID": processes("completed"),
		"TASK": tasks, "PEER": members, "USER": users, "signal NAME": signals, "unset NAME": contextKeys(""), "set NAME=VALUE": contextKeys("="),
		"--user": users, "answer --set": fields, "submit --set": declaredVariables,
		"--to": words("yaml xml mermaid dot"), "--log-format": words("text json"), "--log-level": words("trace debug info warn error off"),
	}
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		for key, from := range sources {
			if owner, flag, isFlag := strings.Cut(key, "--"); isFlag && (owner == "" || owner == cmd.Name()+" ") && cmd.Flags().Lookup(flag) != nil {
				_ = cmd.RegisterFlagCompletionFunc(flag, from.complete) // it exists, and has none yet
			}
		}
		cmd.ValidArgsFunction = func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
			name := argumentAt(cmd, len(args))
			for _, key := range []string{cmd.Name() + " " + name, name} {
				if from := sources[key]; from != nil {
					return from.complete(cmd, args, typed)
				}
			}
			if name == "FILE" || name == "MODEL" || name == "LOG" {
				return nil, cobra.ShellCompDirectiveDefault
			}
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(root)
	_ = root.MarkPersistentFlagDirname("home")

	// Cobra answers an unknown shell with help, which that shell would then source.
	root.InitDefaultCompletionCmd()
	shells, _, _ := root.Find([]string{"completion"}) // it was just added
	shells.Args = cobra.ArbitraryArgs
	shells.RunE = func(*cobra.Command, []string) error {
		return usagef("usage: sojourn completion bash|zsh|fish|powershell")
	}
}

// argumentAt returns the name that the usage line gives an argument, or "".
func argumentAt(cmd *cobra.Command, i int) string {
	names := strings.Fields(cmd.Use)[1:]
	if strings.HasSuffix(cmd.Use, "...") {
		i = min(i, len(names)-1)
	}
	if i >= len(names) {
		return ""
	}
	return strings.Trim(names[i], "[].")
}

func (from source) complete(cmd *cobra.Command, args []string, typed string) (lines []string, directive cobra.ShellCompDirective) {
	ctx, cancel := context.WithTimeout(context.Background(), completionWait)
	defer cancel()
	cmd.SetContext(ctx)
	directive = cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveKeepOrder
	for _, o := range from(cmd, args, typed) {
		if strings.HasPrefix(o.word, typed) && isPlain(o.word) && len(lines) < maxOffers {
			lines = append(lines, cobra.CompletionWithDesc(o.word, printable.Line(o.meaning)))
			if strings.HasSuffix(o.word, "=") {
				directive |= cobra.ShellCompDirectiveNoSpace
			}
		}
	}
	return lines, directive
}

// isPlain reports whether a word is only text to every shell. Other members
// choose names, and what is offered lands on the command line.
func isPlain(word string) bool {
	return word != "" && word[0] != '-' && word[0] != '=' && !strings.ContainsFunc(word, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_.@=", r)
	})
}

func fetch[T any](cmd *cobra.Command, path string) (result T) {
	_ = callPeer(cmd, http.MethodGet, path, nil, &result) // a tab is no place for an error
	return result
}

func offersOf(list []string, suffix string) (offers []offer) {
	slices.Sort(list)
	for _, word := range slices.Compact(list) {
		offers = append(offers, offer{word: word + suffix})
	}
	return offers
}

func words(list string) source {
	return func(*cobra.Command, []string, string) []offer { return offersOf(strings.Fields(list), "") }
}

// processes offers the newest in those states. Ids sort by age, so the list can
// start just above what has been typed.
func processes(states string) source {
	return func(cmd *cobra.Command, _ []string, typed string) (offers []offer) {
		// The list begins just past the ids with this beginning: none ends in z.
		stem := typed[:min(len(typed), idLength-1)]
		for after := stem + strings.Repeat("z", idLength-len(stem)); after != "" && len(offers) < maxOffers && strings.HasPrefix(after, stem); {
			page := fetch[localapi.Page[node.Status]](cmd, "/processes?order=newest&state="+states+"&after="+segment(after))
			for _, s := range page.Items {
				offers = append(offers, offer{s.ID, s.Name + ", " + string(s.State)})
			}
			after = page.Next
		}
		return offers
	}
}

func tasks(cmd *cobra.Command, _ []string, _ string) (offers []offer) {
	list, _ := fetchTasks(cmd, "")
	for _, task := range list {
		offers = append(offers, offer{task.ID, task.User + ": " + task.Title})
	}
	return offers
}

// fields offers those of a task, and after the "=" the answers that a field takes.
func fields(cmd *cobra.Command, args []string, typed string) (offers []offer) {
	list, _ := fetchTasks(cmd, "")
	at := slices.IndexFunc(list, func(task node.Task) bool { return slices.Contains(args, task.ID) })
	if at < 0 {
		return nil
	}
	for _, field := range list[at].Fields {
		if !strings.Contains(typed, "=") {
			offers = append(offers, offer{field.Name + "=", expectation(field)})
			continue
		}
		if field.Type == "bool" && field.Options == nil {
			field.Options = []any{"yes", "no"}
		}
		for _, option := range field.Options {
			offers = append(offers, offer{word: field.Name + "=" + spell(option)})
		}
	}
	return offers
}

func declaredVariables(cmd *cobra.Command, args []string, _ string) []offer {
	if len(args) == 0 || args[0] == "-" {
		return nil
	}
	_, graph, err := loadDefinition(cmd, args[0], limitsOf(cmd))
	if err != nil {
		return nil
	}
	return offersOf(slices.Collect(maps.Keys(variablesOf(graph))), "=")
}

// members offers each by its name, or else by its id.
func members(cmd *cobra.Command, _ []string, typed string) (offers []offer) {
	for _, p := range fetch[[]node.Peer](cmd, "/peers") {
		if isPlain(p.Name) && strings.HasPrefix(p.Name, typed) {
			offers = append(offers, offer{p.Name, p.ID})
		} else {
			offers = append(offers, offer{p.ID, p.Name})
		}
	}
	return offers
}

func users(cmd *cobra.Command, _ []string, _ string) []offer {
	all := fetch[node.Peer](cmd, "/self").Users
	for _, p := range fetch[[]node.Peer](cmd, "/peers") {
		all = append(all, p.Users...)
	}
	return offersOf(all, "")
}

func signals(cmd *cobra.Command, args []string, _ string) []offer {
	return offersOf(fetch[node.Status](cmd, processPath(args[0])).Signals, "")
}

func contextKeys(suffix string) source {
	return func(cmd *cobra.Command, _ []string, _ string) []offer {
		return offersOf(slices.Collect(maps.Keys(fetch[node.Peer](cmd, "/self").Context)), suffix)
	}
}
