package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

// savedFiles have accents or another script in every kind of name, and none in their data.
var savedFiles = map[string]string{
	"peer.yaml": `name: café
listen: []
mdns: false
users: [Zoë]
services:
  réserver: {exec: {do: [sh, -c, 'printf %s "$SOJOURN_STEP"']}, allow: [café], readonly: true}
  पुष्टि-é: {http: {do: "SERVICE"}, readonly: true}
`,
	"prozeß.yaml": `dpdl: 1
name: été
data: {größe: 1, 数量: 1}
steps:
  - {id: étape, call: réserver, peer: café, into: réponse}
  - {id: шаг-й, call: पुष्टि-é, after: étape, into: header}
  - {id: signal, await: reçu}
  - {id: question, ask: {user: Zoë, title: Go}}
  - id: total
    set:
      größe: ${größe * 数量}
      where: ${steps.étape.peer}
transactions: [{id: tout-à-fait, type: SEQUENCE, steps: [étape, шаг-й]}]
`,
	"prozeß.json": `{"dpdl": 1, "name": "été",
	"steps": [{"id": "étape", "call": "réserver", "into": "réponse"}]}
`,
	"prozeß.xml": `<?xml version="1.0" encoding="UTF-8"?>
<Package xmlns="urn:sojourn:dpdl:1"><WorkflowProcesses><WorkflowProcess Id="été"><Activities>
  <Activity Id="étape" Into="réponse"><Implementation><Tool Id="réserver"/></Implementation></Activity>
</Activities></WorkflowProcess></WorkflowProcesses></Package>
`,
	"model.bpmn": `<?xml version="1.0" encoding="UTF-8"?>
<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">
  <process id="été"><serviceTask id="a" name="Réserver"/></process>
</definitions>
`,
	"model.xpdl": `<?xml version="1.0" encoding="UTF-8"?>
<Package xmlns="http://www.wfmc.org/2008/XPDL2.1"><WorkflowProcesses><WorkflowProcess Id="été"><Activities>
  <Activity Id="a" Name="Réserver"><Implementation><Task><TaskService/></Task></Implementation></Activity>
</Activities></WorkflowProcess></WorkflowProcesses></Package>
`,
	"input.yaml":   "数量: 6\ngröße: 7\n",
	"request.json": `{"definition": "{dpdl: 1, name: été, data: {größe: 1}, steps: [{id: a, route: true}]}",` + "\n" + `"input": {"größe": 2}}` + "\n",
	"scénario.yaml": `peers: [{name: café, services: {réserver: {undo: true}}}]
processes: [{file: prozeß.xml, peer: café}]
expect: {state: completed, stands: [étape]}
`,
	"chorégraphie.yaml": `choreography: marché
roles: [Käufer, 卖方]
variables: {größe: 0}
do: [{interaction: prüfen, from: Käufer, to: 卖方, request: {set: {größe: 2}}, responses: {bestätigt: {check: größe == 2}}}]
`,
	"log.jsonl": `{"instance": "1", "from": "Käufer", "to": "卖方", "operation": "prüfen", "action": "request", "time": "2026-12-20T10:00:00Z"}

{"instance": "1", "from": "卖方", "to": "Käufer", "operation": "prüfen", "action": "respond", "exchange": "bestätigt", "time": "2026-12-20T10:00:01Z"}
`,
	"wrong.yaml":  "dpdl: 1\n\nname: 数量😀\nsteps: [{id: 数量😀, cal: a}]\n",
	"wrong.xml":   "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\n<Package Id=\"数量😀\" Id=\"b\"/>\n",
	"wrong.jsonl": "\n\n{\"数量😀\": 1, \"id\": \"a\", \"id\": \"b\"}\n",
}

// A saving is one way to save a file.
type saving func(name, text string) string

func encoded(e encoding.Encoding) saving {
	return func(_, text string) string {
		data, err := e.NewEncoder().String(text)
		if err != nil {
			panic(err)
		}
		return data
	}
}

// decomposed leaves the other files composed, so that names must match across the two.
func decomposed(only bool, names ...string) saving {
	return func(name, text string) string {
		if strings.Contains(strings.Join(names, " "), name) != only {
			return text
		}
		return norm.NFD.String(text)
	}
}

var forms = map[string]saving{
	"as written":        func(_, text string) string { return text },
	"UTF-8 with a mark": encoded(unicode.UTF8BOM),
	"UTF-16LE with a mark and CRLF": func(name, text string) string {
		return encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))(name, strings.ReplaceAll(text, "\n", "\r\n"))
	},
	"UTF-16BE with a mark":    encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
	"UTF-16LE":                encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
	"UTF-16BE":                encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
	"CR, and none at the end": func(_, text string) string { return strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\r") },
	"a declared encoding": func(name, text string) string {
		if !strings.HasPrefix(text, "<?xml") {
			return text
		}
		return encoded(simplifiedchinese.GB18030)(name, strings.Replace(text, "UTF-8", "GB18030", 1))
	},
	"some decomposed":       decomposed(true, "peer.yaml", "input.yaml", "scénario.yaml", "log.jsonl"),
	"the others decomposed": decomposed(false, "peer.yaml", "input.yaml", "scénario.yaml", "log.jsonl"),
}

// A desk is a folder of files saved in one way, which is also the home of a peer.
type desk struct {
	t      *testing.T
	folder string
}

// run returns all that a command prints. An argument @NAME is a file, and <NAME pipes it in.
func (d desk) run(status int, args ...string) string {
	root, output := rootCommand(), new(bytes.Buffer)
	for i, arg := range args {
		switch path := filepath.Join(d.folder, arg[1:]); arg[0] {
		case '@':
			args[i] = path
		case '<':
			args[i] = "-"
			root.SetIn(bytes.NewReader(d.read(arg[1:])))
		}
	}
	root.SetArgs(append(args, "--home", d.folder))
	root.SetOut(output)
	root.SetErr(output)
	ctx, cancel := context.WithTimeout(d.t.Context(), time.Minute)
	defer cancel()
	require.Equal(d.t, status, report(root.ExecuteContextC(ctx)), "%s: %s", args, output)
	return strings.TrimSpace(strings.ReplaceAll(output.String(), d.folder+string(filepath.Separator), ""))
}

func (d desk) read(name string) []byte {
	data, err := os.ReadFile(filepath.Join(d.folder, name))
	require.NoError(d.t, err)
	return data
}

// post sends a file to the HTTP API as it is.
func (d desk) post(path string, body []byte) (answer map[string]any) {
	address := "http://" + strings.TrimPrefix(strings.TrimSpace(string(d.read(localapi.AddressFile))), "http://")
	request, err := http.NewRequestWithContext(d.t.Context(), http.MethodPost, address+path, bytes.NewReader(body))
	require.NoError(d.t, err)
	request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(string(d.read(localapi.TokenFile))))
	response, err := http.DefaultClient.Do(request)
	require.NoError(d.t, err)
	defer response.Body.Close()
	require.NoError(d.t, json.NewDecoder(response.Body).Decode(&answer))
	require.Equal(d.t, http.StatusOK, response.StatusCode, answer)
	return answer
}

func TestFilesGiveTheSameResultHoweverTheyWereSaved(t *testing.T) {
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		step, _ := url.PathUnescape(r.Header.Get("Sojourn-Step"))
		_, _ = io.WriteString(w, step)
	}))
	t.Cleanup(service.Close)
	for name, save := range forms {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := desk{t, filepath.Join(t.TempDir(), "données 数据")}
			require.NoError(t, os.Mkdir(d.folder, 0o700))
			for name, text := range savedFiles {
				require.NoError(t, os.WriteFile(filepath.Join(d.folder, name), []byte(save(name, strings.Replace(text, "SERVICE", service.URL, 1))), 0o600))
			}
			d.withNoPeer()
			d.withAPeer()
		})
	}
}

func (d desk) withNoPeer() {
	t := d.t
	const short = "dpdl: 1\nname: été\nsteps:\n  - id: étape\n    call: réserver\n    into: réponse"
	assert.Equal(t, short, d.run(0, "convert", "@prozeß.json", "--to", "yaml"))
	assert.Equal(t, short, d.run(0, "convert", "<prozeß.xml", "--to", "yaml"))
	assert.Contains(t, d.run(0, "convert", "@model.bpmn", "--to", "yaml"), "call: réserver")
	assert.Contains(t, d.run(0, "convert", "@model.xpdl", "--to", "yaml"), "call: réserver")
	assert.Equal(t, "chorégraphie.yaml: ok", d.run(0, "check", "@chorégraphie.yaml"))
	assert.Contains(t, d.run(0, "sim", "@scénario.yaml"), "do étape (réserver)")
	assert.Contains(t, d.run(0, "sim", "@prozeß.xml"), "do étape (réserver)")
	assert.Contains(t, d.run(0, "verify", "@chorégraphie.yaml", "<log.jsonl"), "messages: 2; instances: 1 complete")

	assert.Equal(t, `wrong.yaml:4:19: unknown key "cal"; did you mean "call"?`, d.run(exitBadInput, "check", "@wrong.yaml"))
	assert.Equal(t, `wrong.xml:3:19: the attribute "Id" is repeated`, d.run(exitBadInput, "check", "@wrong.xml"))
	assert.Equal(t, `wrong.jsonl:3:23: the key "id" is repeated`, d.run(exitBadInput, "verify", "@chorégraphie.yaml", "@wrong.jsonl"))
}

func (d desk) withAPeer() {
	t := d.t
	config, err := node.LoadConfig(d.folder)
	require.NoError(t, err)
	peer, err := node.Open(config)
	require.NoError(t, err)
	defer func() { assert.NoError(t, peer.Close()) }()
	ends := func(id any, want map[string]any) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		status, err := peer.Wait(ctx, fmt.Sprint(id))
		require.NoError(t, err)
		assert.Equal(t, "été", status.Name)
		assert.Equal(t, want, status.Data, status.Error)
	}

	id := d.run(0, "submit", "@prozeß.yaml", "--input", "<input.yaml")
	d.run(0, "signal", id, norm.NFD.String("reçu"))
	var tasks []node.Task
	require.Eventually(t, func() bool {
		tasks, _ = peer.Tasks(t.Context(), norm.NFD.String("Zoë"))
		return len(tasks) == 1
	}, 20*time.Second, 5*time.Millisecond)
	d.run(0, "answer", tasks[0].ID)
	ends(id, map[string]any{"größe": int64(42), "数量": int64(6), "réponse": "étape", "header": "шаг-й", "where": "café"})

	ends(d.run(0, "submit", "@prozeß.xml"), map[string]any{"réponse": "étape"})
	ends(d.post("/v1/processes", d.read("request.json"))["id"], map[string]any{"größe": int64(2)})

	// The console has a file decoded, and submits that text with its declaration unchanged.
	upload, _ := json.Marshal(map[string]any{"file": d.read("prozeß.xml")})
	typed, _ := json.Marshal(map[string]any{"definition": d.post("/v1/console/text", upload)["text"]})
	ends(d.post("/v1/processes", typed)["id"], map[string]any{"réponse": "étape"})
}
