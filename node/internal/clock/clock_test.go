package clock

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestMain(m *testing.M) {
	if os.Getenv("CLOCK_TEST_CHILD") != "" {
		fmt.Printf("%q %d\n", Boot(), Elapsed())
		return
	}
	m.Run()
}

func TestReadingsCompareAcrossProcesses(t *testing.T) {
	if runtime.GOOS == "linux" {
		require.NotEmpty(t, Boot())
	}
	if Boot() == "" {
		t.Skip("this system does not name its boots")
	}
	child := exec.Command(os.Args[0])
	child.Env = append(os.Environ(), "CLOCK_TEST_CHILD=1")
	before := Elapsed()
	out, err := child.Output()
	after := Elapsed()
	require.NoError(t, err)

	var boot string
	var theirs time.Duration
	_, err = fmt.Sscanf(string(out), "%q %d", &boot, &theirs)
	require.NoError(t, err)
	require.Equal(t, Boot(), boot)
	require.Positive(t, before)
	require.IsNonDecreasing(t, []time.Duration{before, theirs, after})
}
