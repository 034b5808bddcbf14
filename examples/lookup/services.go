package lookup

import (
	"context"
	"embed"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/examples/kit"
)

//go:embed model.yaml peers
var files embed.FS

func init() { kit.AddExample("lookup", example) }

func example() kit.Example { return kit.Example{Files: files, Home: "registry", Partners: newOffices} }

// The ports in the peer file: the desk's own, and the agencies' sensors.
const desk = 9000

var agencies = []int{9001, 9002, 9003}

// archives holds how many files each agency has on a case. Of one that it has
// mislaid, it says nothing.
var archives = map[string]map[string]int{
	"police":  {"case-1": 2, "case-2": 1},
	"court":   {"case-1": 1, "case-2": 0},
	"customs": {"case-1": 0},
}

type offices struct {
	*http.ServeMux
	at      kit.Addresses
	replies chan string
}

func newOffices(at kit.Addresses) kit.Partners {
	o := &offices{ServeMux: http.NewServeMux(), at: at, replies: make(chan string, len(agencies))}
	o.Handle("POST /{agency}/search", kit.Handle(search))
	o.Handle("POST /desk/replies", kit.Handle(func(_ *http.Request, in kit.Input) (kit.Output, error) {
		o.replies <- fmt.Sprint(in.Text("agency"), " ", in.Number("files"))
		return nil, nil
	}))
	return o
}

// search acknowledges at once, and replies to whichever address it was given.
func search(r *http.Request, _ kit.Input) (kit.Output, error) {
	agency, replyTo := r.PathValue("agency"), r.Header.Get("Reply-To")
	if count, found := archives[agency][r.Header.Get("Case")]; found {
		go func() {
			_, _ = kit.Post(context.WithoutCancel(r.Context()), replyTo, kit.Output{"agency": agency, "files": count}) // the monitor notices a reply that fails
		}()
	}
	return nil, nil
}

// Play is the desk. It goes on with the second case once it has two replies.
func (o *offices) Play(ctx context.Context, out io.Writer) error {
	for i, awaited := range []int{3, 2} {
		name := fmt.Sprint("case-", i+1)
		for _, agency := range agencies {
			if _, err := kit.Post(ctx, o.at.URL(agency)+"/search", kit.Output{}, "Case", name, "Reply-To", o.at.URL(desk)+"/desk/replies"); err != nil {
				return err
			}
		}
		var replies []string
		for len(replies) < awaited {
			select {
			case reply := <-o.replies:
				replies = append(replies, reply)
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		slices.Sort(replies)
		fmt.Fprintf(out, "%s  %s\n", name, strings.Join(replies, ", "))
	}
	return nil
}
