package e2e

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

var screenshots = flag.String("screenshots", "", "a `folder` in which the console's tests leave pictures of it")

// A screen is a width and a height.
type screen [2]int64

var desktop, phone = screen{1280, 900}, screen{390, 844}

// A browser is one window of a headless Chromium.
type browser struct {
	t   *testing.T
	ctx context.Context
	// tolerated are words of the messages that the test provokes. Any other that
	// the page logs, such as an exception or a breach of its policy, fails it.
	tolerated []string
}

// frugal has Chromium start few processes, and prepare none of its own pages.
var frugal = []chromedp.ExecAllocatorOption{
	chromedp.Flag("renderer-process-limit", "1"), chromedp.Flag("in-process-gpu", true), chromedp.Flag("disable-software-rasterizer", true),
	chromedp.Flag("enable-features", "NetworkServiceInProcess2"),
	chromedp.Flag("disable-features", "Translate,SpareRendererForSitePerProcess,PreloadTopChromeWebUI,InitialWebUI,WebUIReloadButton,"+
		"WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup"),
}

// stopChromium is for TestMain.
var stopChromium = func() {}

// chromium is started once, since that costs more than any of its tests.
var chromium = sync.OnceValues(func() (context.Context, error) {
	path, err := exec.LookPath(cmp.Or(os.Getenv("SOJOURN_CHROMIUM"), "chromium"))
	if err != nil {
		return nil, err
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	allocator, release := chromedp.NewExecAllocator(context.Background(), append(options, frugal...)...)
	ctx, quit := chromedp.NewContext(allocator)
	stopChromium = func() { quit(); release() }
	return ctx, chromedp.Do(ctx)
})

// openConsole opens the URL that "sojourn ui" prints.
func openConsole(t *testing.T, peer *daemontest.Peer, size screen) *browser {
	t.Helper()
	shared, err := chromium()
	if errors.Is(err, exec.ErrNotFound) && os.Getenv("SOJOURN_NO_SKIP") == "" {
		t.Skip("needs chromium on PATH, or its path in SOJOURN_CHROMIUM")
	}
	require.NoError(t, err)
	// A tab behind another would be hidden, and the console rests then.
	ctx, quit := chromedp.NewContext(shared, chromedp.WithNewWindow(true))
	b := &browser{t: t, ctx: ctx}

	messages, logged := chromedp.Console(ctx), make(chan []string)
	go func() {
		var lines []string
		for message, err := range messages {
			if err != nil {
				break
			}
			lines = append(lines, message.Text+" at "+message.URL)
		}
		logged <- lines
	}()
	t.Cleanup(func() {
		if t.Failed() {
			text, _ := chromedp.Run(ctx, chromedp.Evaluate[string]("document.body.innerText"))
			t.Logf("the page says:\n%.3000s", text)
		}
		quit()
		assert.Empty(t, slices.DeleteFunc(<-logged, func(line string) bool {
			return slices.ContainsFunc(b.tolerated, func(words string) bool { return strings.Contains(line, words) })
		}), "the browser's console")
	})
	b.do(chromedp.EmulateViewport(size[0], size[1]))
	b.prefer("light")
	_, err = chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	require.NoError(t, err)
	b.do(chromedp.Navigate(strings.TrimSpace(peer.Must("ui", "--print"))))
	b.sees(".self", peer.Name)
	return b
}

func (b *browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	require.NoError(b.t, chromedp.Do(b.ctx, actions...))
}

func (b *browser) prefer(scheme string) {
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}, {Name: "prefers-reduced-motion", Value: "reduce"}}
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features})
	require.NoError(b.t, err)
}

// eval returns the value of a script, in which each %s is an argument as JSON.
func eval[T any](b *browser, script string, args ...any) T {
	b.t.Helper()
	for i, arg := range args {
		text, err := json.Marshal(arg)
		require.NoError(b.t, err)
		args[i] = text
	}
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(script, args...), chromedp.EvalAwaitPromise))
	require.NoError(b.t, err, script)
	return value
}

func (b *browser) until(script string, args ...any) {
	b.t.Helper()
	daemontest.Until(b.t, fmt.Sprint(script, args), func() bool { return eval[bool](b, "Boolean("+script+")", slices.Clone(args)...) })
}

const finding = `[...document.querySelectorAll(%s)].find((e) => e.checkVisibility() && (e.textContent + e.ariaLabel).includes(%s))`

// sees waits for a visible element with those words in its text or its label.
func (b *browser) sees(selector, words string) {
	b.t.Helper()
	b.until(finding, selector, words)
}

func (b *browser) misses(selector, words string) {
	b.t.Helper()
	b.until("!"+finding, selector, words)
}

// click uses the mouse, once nothing covers the element.
func (b *browser) click(selector, words string) {
	b.t.Helper()
	at := b.aim(selector, words)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

// aim returns the middle of an element, once a click there would reach it.
func (b *browser) aim(selector, words string) (at []float64) {
	b.t.Helper()
	daemontest.Until(b.t, "a way to click "+selector+" "+words, func() bool {
		at = eval[[]float64](b, `((e) => {
			if (!e) return [];
			e.scrollIntoView({block: "center"});
			const box = e.getBoundingClientRect(), at = [box.x + box.width / 2, box.y + box.height / 2];
			return e.contains(document.elementFromPoint(...at)) ? at : [];
		})(`+finding+`)`, selector, words)
		return len(at) == 2
	})
	return at
}

func (b *browser) press(keys ...string) { b.do(chromedp.KeyEvent(strings.Join(keys, ""))) }

// tabTo presses Tab until such an element has the focus.
func (b *browser) tabTo(selector, words string) {
	b.t.Helper()
	b.sees(selector, words)
	for range 40 {
		if eval[bool](b, "document.activeElement === "+finding, selector, words) {
			return
		}
		b.press(kb.Tab)
	}
	b.t.Fatalf("Tab never reaches %s %q", selector, words)
}

// fill replaces the text of a field, as pasting would.
func (b *browser) fill(selector, text string) {
	b.t.Helper()
	b.sees(selector, "")
	require.True(b.t, eval[bool](b, `((e) => (e.focus(), e.select(), document.execCommand("insertText", false, %s)))(document.querySelector(%s))`, text, selector))
}

func (b *browser) visit(path string) { eval[string](b, "location.hash = %s", "#"+path) }

// review checks what must hold of any page, and takes its picture if asked to.
func (b *browser) review(name string) {
	b.t.Helper()
	assert.True(b.t, eval[bool](b, "document.documentElement.scrollWidth <= innerWidth"), "%s is wider than the screen", name)
	assert.Empty(b.t, eval[[]string](b, `[...document.querySelectorAll("a, button, input, select, textarea")]
		.filter((e) => e.checkVisibility() && !(e.ariaLabel || e.labels?.length || e.textContent.trim())).map((e) => e.outerHTML)`), "%s has controls with no name", name)
	assert.Zero(b.t, eval[int](b, `document.querySelectorAll("body :is(script, marquee, [onerror])").length`), "text has become markup in %s", name)
	if *screenshots == "" {
		return
	}
	require.NoError(b.t, os.MkdirAll(*screenshots, 0o755))
	for _, scheme := range []string{"dark", "light"} {
		b.prefer(scheme)
		eval[float64](b, "new Promise(requestAnimationFrame).then(() => new Promise(requestAnimationFrame))")
		picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		require.NoError(b.t, err)
		require.NoError(b.t, os.WriteFile(filepath.Join(*screenshots, name+"-"+scheme+".png"), picture, 0o644))
	}
}
