package e2e

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
	"github.com/sojourn-engine/sojourn/internal/testing/manual"
)

const checkout = "../../.."

var (
	startsPeers = regexp.MustCompile(`(?m)^(\w*\$ )?(sojourn peer |go run \./examples )`)
	// onlyLooks fits the commands that a reader repeats until the news has come.
	onlyLooks = regexp.MustCompile(`^sojourn (status|peers|tasks|instances|transactions)\b`)
)

// Each page is followed from its top, on devices that have nothing but the
// binary, a copy of the examples, a user without rights, and a LAN of their own.
func TestThePagesRunAsWritten(t *testing.T) {
	t.Parallel()
	for _, tool := range []string{"bash", "curl", "jq"} {
		if _, err := exec.LookPath(tool); err != nil {
			require.Empty(t, os.Getenv("SOJOURN_NO_SKIP"), "%v", err)
			t.Skip(err)
		}
	}
	pages, err := manual.Read(checkout)
	require.NoError(t, err)
	for _, page := range pages {
		if !slices.ContainsFunc(page.Blocks, func(b *manual.Block) bool { return b.Kind() == manual.Session }) {
			continue
		}
		t.Run(page.Path, func(t *testing.T) {
			t.Parallel()
			r := &reader{t: t, lan: daemontest.NewSwitch(t), shells: map[string]*daemontest.Shell{}, names: manual.Names{}}
			r.needsPeer = !slices.ContainsFunc(page.Blocks, func(b *manual.Block) bool { return startsPeers.MatchString(b.Text) })
			for _, block := range page.Blocks {
				if block.File != "" {
					r.save(block)
				} else if block.Kind() == manual.Session {
					r.follow(block)
				}
			}
		})
	}
}

// A reader does what one page says.
type reader struct {
	t      *testing.T
	lan    *daemontest.Site
	shells map[string]*daemontest.Shell
	names  manual.Names
	// needsPeer is true until the peer runs that the page takes for granted.
	needsPeer bool
}

func (r *reader) shell(device string) *daemontest.Shell {
	if r.shells[device] == nil {
		dir := r.t.TempDir()
		require.NoError(r.t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(checkout, "examples"))))
		require.NoError(r.t, os.RemoveAll(filepath.Join(dir, "examples", "homes")))
		site := r.lan.Plug(fmt.Sprintf("10.0.0.%d/24", len(r.shells)+1))
		r.shells[device] = site.Shell(cmp.Or(device, "device"), dir, "HOME="+dir, "TMPDIR="+dir, "PATH="+filepath.Dir(daemontest.Binary(r.t))+":"+os.Getenv("PATH"))
	}
	return r.shells[device]
}

func (r *reader) save(block *manual.Block) {
	output, status := r.shell(block.Device).Type(fmt.Sprintf("cat >%s <<'END OF BLOCK'\n%sEND OF BLOCK", block.File, block.Text))
	require.Zero(r.t, status, "%s: %s", block, output())
}

func (r *reader) follow(block *manual.Block) {
	if r.needsPeer {
		r.needsPeer = false
		shell := r.shell(block.Commands()[0].Device)
		shell.Type("export SOJOURN_HOME=$PWD")
		r.serve(shell, "sojourn peer", "the peer is ready")
	}
	all := ""
	for _, command := range block.Commands() {
		all += r.enter(block, command)
	}
	if block.Output != nil && !r.names.Match(block.Output.Text, all) {
		r.t.Fatalf("%s shows:\n%s\nbut the commands print:\n%s", block.Output, block.Output.Text, all)
	}
}

// serve starts a program that keeps its terminal, and returns what it prints until it is ready.
func (r *reader) serve(shell *daemontest.Shell, command, ready string) string {
	const stopped = "it has stopped"
	output, _ := shell.Type(fmt.Sprintf("(%s; echo %s) &", command, stopped))
	daemontest.Until(r.t, command+" to be ready", func() bool {
		require.NotContains(r.t, output(), stopped)
		return strings.Contains(output(), ready)
	})
	return output()
}

// enter runs a command, holds it to the page, and returns what it has printed.
func (r *reader) enter(block *manual.Block, command manual.Command) (printed string) {
	shell, status, settled := r.shell(command.Device), 0, false
	text := r.names.In(command.Text)
	defer func() {
		if !settled {
			r.t.Errorf("%s:%d: %s\nshould print:\n%s\nbut exits with %d, and prints:\n%s", block.Page, command.Line, text, command.Shown, status, printed)
		}
	}()
	daemontest.Until(r.t, "what the page shows", func() bool {
		if example, is := strings.CutPrefix(text, "go run ./examples "); is {
			// It is built once, and not for each page.
			printed = r.serve(shell, daemontest.ExamplesBinary(r.t)+" "+example, "Ctrl-C")
		} else {
			var output func() string
			output, status = shell.Type(text)
			printed = output()
		}
		settled = status == command.Status
		if block.Language == "console" {
			settled = (settled || command.Shown != "") && r.names.Match(command.Shown, printed)
		}
		starting := strings.Contains(printed, "no running peer")
		return settled || !starting && !onlyLooks.MatchString(text)
	})
	if !settled {
		r.t.FailNow()
	}
	return printed
}
