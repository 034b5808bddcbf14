//go:build unix

package service

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/peer/provider"
)

func TestMain(m *testing.M) {
	if dir := os.Getenv("SERVICE_TEST_PEER"); dir != "" {
		call, _ := Command([]string{"sh", "-c", os.Getenv("SERVICE_TEST_SCRIPT")}, dir, small)
		call(context.Background(), aCall)
		return
	}
	m.Run()
}

func script(t *testing.T, dir, text string) Func {
	call, err := Command([]string{"sh", "-c", text}, dir, small)
	require.NoError(t, err)
	return call
}

func TestCommandOutcomes(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "here"), []byte("found"), 0o600))
	for text, want := range map[string]provider.Result{
		"cat":                         {Outcome: provider.Done, Output: aCall.Input},
		"cat here":                    {Outcome: provider.Done, Output: "found"},
		"echo noise >&2":              {Outcome: provider.Done},
		"head -c 1000000 /dev/zero":   tooLarge,
		"echo no paper >&2; exit 1":   {Outcome: provider.Refused, Reason: "no paper"},
		"exit 3":                      {Outcome: provider.Refused, Reason: "exit status 3"},
		"echo warming up >&2;exit 75": {Outcome: provider.Unknown, Reason: "exit status 75: warming up"},
		"kill -9 $$":                  {Outcome: provider.Unknown, Reason: "signal: killed"},

		"exec 2>&-; sh -c 'kill -9 $$'; exit $?": {Outcome: provider.Failed, Reason: "exit status 137"},

		"echo $SOJOURN_PROCESS $SOJOURN_STEP $SOJOURN_EFFECT $SOJOURN_KEY": {Outcome: provider.Done, Output: "p prüfen%0D%0A e k"},
	} {
		require.Equal(t, want, script(t, dir, text)(t.Context(), aCall), text)
	}
}

func TestCommandThatCannotStart(t *testing.T) {
	dir := t.TempDir()
	call, err := Command([]string{"./absent"}, dir, small)
	require.NoError(t, err)
	result := call(t.Context(), aCall)
	require.Equal(t, provider.Unsent, result.Outcome)
	require.Contains(t, result.Reason, "./absent")

	for _, argv := range [][]string{nil, {""}, {"echo", "\x00"}} {
		_, err := Command(argv, dir, small)
		require.Error(t, err)
	}
}

// lifeline makes a named pipe "alive" in dir. The function that it returns waits
// until a process holds the pipe, calls kill, and waits until none does.
func lifeline(t *testing.T, dir string) func(kill func()) {
	path := filepath.Join(dir, "alive")
	require.NoError(t, syscall.Mkfifo(path, 0o600))
	return func(kill func()) {
		pipe, err := os.Open(path)
		require.NoError(t, err)
		defer pipe.Close()
		kill()
		_ = pipe.SetDeadline(time.Now().Add(20 * time.Second))
		_, err = io.ReadAll(pipe)
		require.NoError(t, err, "the process lives on")
	}
}

func TestCommandIsKilledWithItsChildren(t *testing.T) {
	for _, text := range wrappers() {
		dir := t.TempDir()
		diesOf, call := lifeline(t, dir), script(t, dir, text)
		ctx, cancel := context.WithCancel(t.Context())
		results := make(chan provider.Result, 1)
		go func() { results <- call(ctx, aCall) }()
		diesOf(cancel)
		require.Equal(t, provider.Result{Outcome: provider.Unknown, Reason: "the call was cancelled"}, <-results)
	}
}

func TestCommandDiesWithThePeer(t *testing.T) {
	for _, text := range wrappers() {
		dir := t.TempDir()
		diesOf, peer := lifeline(t, dir), exec.Command(os.Args[0])
		peer.Env = append(os.Environ(), "SERVICE_TEST_PEER="+dir, "SERVICE_TEST_SCRIPT="+text)
		require.NoError(t, peer.Start())
		diesOf(func() { require.NoError(t, peer.Process.Kill()) })
		require.Error(t, peer.Wait())
	}
}

// wrappers are scripts whose work holds the lifeline.
func wrappers() []string {
	scripts := []string{"exec sleep 60 >alive", "sleep 60 >alive & wait"}
	if runtime.GOOS == "linux" {
		scripts = append(scripts, "setsid sh -c 'exec sleep 60 >alive' & wait", "timeout 60 sh -c 'exec sleep 60 >alive'; true")
	}
	return scripts
}

func TestCommandThatFailsLeavesNoChild(t *testing.T) {
	for _, ending := range []string{"exit 1", "exit 75", "kill -9 $$"} {
		dir := t.TempDir()
		diesOf, call := lifeline(t, dir), script(t, dir, "exec 3>alive; sleep 60 >&- 2>&- & "+ending)
		results := make(chan provider.Result, 1)
		go func() { results <- call(t.Context(), aCall) }()
		diesOf(func() { require.NotEqual(t, provider.Done, (<-results).Outcome) })
	}
}

func TestARefusalKillsAllButAServer(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux finds a child that has left its group")
	}
	dir := t.TempDir()
	diesOf, call := lifeline(t, dir), script(t, dir, `exec 3>alive
setsid sh -c 'echo $$ >server; exec sleep 60' >&- 2>&- 3>&- &
timeout 60 sh -c 'touch begun; exec sleep 60' &
until [ -e begun -a -s server ]; do sleep 0.01; done
cat server >&2; exit 2`)
	results := make(chan provider.Result, 1)
	go func() { results <- call(t.Context(), aCall) }()
	var result provider.Result
	diesOf(func() { result = <-results })
	require.Equal(t, provider.Refused, result.Outcome)
	server, err := strconv.Atoi(result.Reason)
	require.NoError(t, err)
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", server))
	require.Regexp(t, `\) [RSD] `, string(stat), "the server must still be running")
	require.NoError(t, syscall.Kill(server, syscall.SIGKILL))
}

func TestTheReasonOfATalkativeCommandHasItsFirstAndLastWords(t *testing.T) {
	reason := script(t, t.TempDir(), "echo first >&2; yes copied a batch | head -n 50000 >&2; echo no room >&2; exit 1")(t.Context(), aCall).Reason
	require.True(t, strings.HasPrefix(reason, "first\ncopied") && strings.HasSuffix(reason, "batch\nno room"), reason)
}

func TestCommandDoesNotWaitForInheritedPipes(t *testing.T) {
	unread := aCall
	unread.Input = map[string]any{"large": strings.Repeat("x", 1<<20)}
	result := script(t, t.TempDir(), "exec 3<&0; sleep 60 <&3 & echo $!")(t.Context(), unread)
	require.Equal(t, provider.Done, result.Outcome)
	require.NoError(t, syscall.Kill(int(result.Output.(int64)), syscall.SIGKILL), "the child must still have been running")
}
