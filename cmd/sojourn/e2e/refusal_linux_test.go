package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

// numbered repeats a format n times, with a new number each time.
func numbered(format string, n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestAPeerWithLittleMemoryRefusesWhatIsPastALimit(t *testing.T) {
	if _, err := exec.LookPath("prlimit"); err != nil && os.Getenv("SOJOURN_NO_SKIP") == "" {
		t.Skip("it needs prlimit")
	}
	_, home := start(t, offers("home", "pay"))
	// Small stacks, since those of a machine with many cores would take all the room by themselves.
	home.Under = []string{"prlimit", fmt.Sprint("--data=", 256<<20), fmt.Sprint("--stack=", 1<<20)}
	home.Restart()

	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join(home.Home, name))
		require.NoError(t, err)
		return strings.TrimPrefix(strings.TrimSpace(string(data)), "http://")
	}
	address, token := read(localapi.AddressFile), read(localapi.TokenFile)
	refuses := func(path, body, words string) {
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, "http://"+address+"/v1"+path, strings.NewReader(body))
		request.Header.Set("Authorization", "Bearer "+token)
		response, err := http.DefaultClient.Do(request)
		if assert.NoError(t, err, "%.60s", body) {
			defer response.Body.Close()
			answer, _ := io.ReadAll(response.Body)
			assert.Equal(t, http.StatusBadRequest, response.StatusCode, "%.60s", body)
			assert.Contains(t, string(answer), words, "%.60s", body)
		}
	}

	const head = "dpdl: 1\nname: large\n"
	items := "[" + strings.Repeat("{},", 13_000_000) + "{}]"
	var crowd sync.WaitGroup
	crowd.Go(func() { refuses("/processes", `{"definition": "a", "input": {"a": `+items+`}}`, "valueBytes") })
	crowd.Go(func() { refuses("/processes/any/signal", `{"name": "go", "data": {"a": `+items+`}}`, "valueBytes") })
	crowd.Wait()
	refuses("/processes", `{"definition": "{dpdl: 1, name: a, steps: [{id: b, call: c}]}", "input": {"typo": [`+strings.Repeat(`{"a":1},`, 1_000_000)+`1]}}`, "declares no variable")
	refuses("/processes", `{"definition": "`+strings.Repeat(`a\n`, 13_000_000)+`"}`, "definitionBytes")

	for definition, words := range map[string]string{
		"[" + strings.Repeat(`""`, 2_000_000) + "]":       "did not find expected ','",
		"{" + numbered("k%d,", 393_000) + "}":             "more than 262144 values",
		`[` + strings.Repeat("{},", 1_000_000) + "{}]":    "more than 262144 values",
		"<Package " + numbered("a%x='' ", 400_000) + "/>": "more than 262144 elements or attributes",

		head + "data: {a: [[" + strings.Repeat("1,", 250_000) + strings.Repeat("[", 70) + strings.Repeat("]", 70) + "]]}":  "nesting",
		head + "steps:\n" + numbered("- {id: s%[1]d, set: {v: '${[%[1]d]"+strings.Repeat(".map(x,x)", 100)+"}'}}\n", 1300): "expressionBytes",

		`<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"><process id="p">` + numbered(`<task id="t%x"/>`, 100_000) + "</process></definitions>": "more than 2000 nodes",
	} {
		body, _ := json.Marshal(localapi.Submission{Definition: definition})
		refuses("/processes", string(body), words)
	}
	home.SettlesByAPI(home.SubmitByAPI("\nsteps: [{id: pay, call: pay}]", nil), "completed")
}
